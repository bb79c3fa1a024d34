// Finds descriptors in set memory, and the buffers that they name.
#pragma once

#include <span>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_access.h"

namespace scoria::jit {

struct BufferRange {
  Val address;
  Val size;                // U32; 0 for a null descriptor
  bool invariant = false;  // both are prologue values
  DescriptorCheck check = {};
};

class Descriptors {
 public:
  // `resources` points to the Resources.
  Descriptors(const ir::Shader& shader, std::span<const SetLayout> set_layouts, Val resources)
      : shader_(shader), set_layouts_(set_layouts), resources_(resources) {}

  // In these, `descriptor` is a Descriptor instruction and `index` a scalar. A binding that the layout lacks is empty.
  const BindingLayout& layout(ir::Value descriptor) const;
  DescriptorUse locate(ir::Value descriptor, Val index) const;
  BufferRange buffer(ir::Value descriptor, Val index) const;

  Val push_constants() const;
  Val holes() const { return set_pointer(offsetof(BoundSets, holes), 0); }

 private:
  const ir::Resource& resource(ir::Value descriptor) const {
    return shader_.reflection.resources[shader_[descriptor].imm];
  }
  Val heap_bytes(const ir::Resource& variable) const;
  Val locate_in_heap(const ir::Resource& variable, Val offset) const;
  // Element `set` of the array at `member` in BoundSets.
  Val set_pointer(size_t member, uint32_t set) const;

  const ir::Shader& shader_;
  std::span<const SetLayout> set_layouts_;
  Val resources_;
};

}  // namespace scoria::jit
