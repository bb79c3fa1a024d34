// Judges a descriptor as a shader is about to use it.
#pragma once

#include <vector>

#include "icd/observers/checks/inventory.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/watch.h"

namespace scoria::icd {

// The first 8 bytes of a descriptor that was written as null; an unwritten one is all zeros. As an image it has no
// format, and as a buffer no range.
inline constexpr uint64_t kNullMark = 0xffff'ffff'0000'0000;

// A view that shaders cannot read has no base, and still needs the kind of key that views have.
inline const std::byte* view_key(const std::byte* base) {
  return base ? base : reinterpret_cast<const std::byte*>(&kNullMark);
}

struct DescriptorVerdict {
  jit::DescriptorState state = jit::DescriptorState::Valid;
  const std::byte* descriptor = nullptr;  // null if there is none
  uint64_t key = 0;                       // for Inventory::tagged(): of the object at fault, else of the buffer or view
  uint32_t count = 0;                     // the elements of its array
};

// `sets` has a DrawWatch.
DescriptorVerdict judge_descriptor(const jit::BoundSets& sets, const jit::Site& site, uint32_t index);

// A jit::Watch::resolve.
uint64_t resolve_descriptor(const jit::BoundSets* sets, const jit::Site* site, uint32_t index) noexcept;
// Watch::structure_exists.
bool structure_exists(uint64_t address) noexcept;

}  // namespace scoria::icd
