// How the body emitter hands an image instruction to the code that samples and accesses images.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/watch/probe.h"

namespace scoria::jit {

// One descriptor, the same for every lane of the access.
struct DescriptorUse {
  const ir::Resource* resource = nullptr;  // null: the instruction has no such operand
  const BindingLayout* layout = nullptr;
  uint32_t resource_index = 0;      // in ir::Reflection::resources
  std::optional<uint32_t> element;  // the array index, when it is a constant within the array
  // Ptr to the array element, whatever its descriptor type. It points to zeros where the set is not bound or the index
  // is out of range.
  Val address;
  bool invariant = false;  // `address` is a prologue value and the descriptor may be read in at_entry()
  DescriptorCheck check = {};
};

struct ImageAccess {
  ir::Op op = ir::Op::ImageSample;
  ir::ImageInfo info;
  Type result_type;  // scalar kF32, kI32 or kI64; kVoid for ImageWrite
  DescriptorUse image;
  DescriptorUse sampler;
  // By ir::ImageArg; absent ones are not present(). Uniform operands are scalars, constants answer known_bits(), and
  // integers have the signed kinds. Lanes outside `mask` hold any value.
  std::array<Val, ir::kImageArgCount> args;
  // The lanes whose results count; for writes and atomics, those that take part, never helpers. It may be a constant.
  Val mask;
  uint32_t lanes = kLanes;  // lanes 4n to 4n+3 are a quad: top left, top right, bottom left, bottom right

  const Val& operator[](ir::ImageArg which) const { return args[static_cast<size_t>(which)]; }
};

class ImageEmitter {
 public:
  virtual ~ImageEmitter() = default;

  // The results that info.result_mask names, scalars or vectors, of any kind with the width of result_type.
  // A size, level or sample query whose operands are scalars gives scalars.
  virtual std::array<Val, 4> emit(const ImageAccess& access) = 0;
};

}  // namespace scoria::jit
