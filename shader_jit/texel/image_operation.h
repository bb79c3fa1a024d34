// All that the code for one image instruction depends on: its shape, and the state of its descriptors.
#pragma once

#include <cstdint>

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// The state of an image and the sampler that is used with it, if any.
struct ImageState {
  ImageKey image;
  SamplerKey sampler;

  bool reads_one_level() const { return image.one_level || (sampler.first_level_only && !image.has_min_lod); }
  bool depends_on_lod() const {
    return !reads_one_level() || sampler.mag_linear != sampler.min_linear || sampler.mag_cubic != sampler.min_cubic ||
           sampler.anisotropic;
  }
  friend bool operator==(const ImageState&, const ImageState&) = default;
};

// One 64-bit word without padding.
struct ImageOperation {
  ir::Op op = ir::Op::ImageSample;
  ir::ImageDim dim : 4 = ir::ImageDim::D2;
  ir::AtomicOp atomic : 4 = ir::AtomicOp::Load;
  // Of a shared routine: the groups of operands, by scalar_group(), that are the same in all lanes.
  uint8_t scalars : 7 = 0;
  uint8_t finds_holes : 1 = 0;  // see ir::ImageInfo
  uint8_t lanes = 0;
  uint32_t operands : ir::kImageArgCount = 0;  // a bit for each ir::ImageArg that is present
  uint32_t result_mask : 4 = 0;
  uint32_t gather_component : 2 = 0;
  uint32_t high_half : 1 = 0;    // the results are the upper words of 64-bit components
  uint32_t from_blocks : 1 = 0;  // see decoded_access.h

  ImageOperation() = default;
  ImageOperation(ir::Op opcode, const ir::ImageInfo& info, uint32_t operand_bits, uint32_t lane_count);

  bool has(ir::ImageArg arg) const { return ((operands >> static_cast<uint32_t>(arg)) & 1) != 0; }
  bool uses_sampler() const { return op == ir::Op::ImageSample || op == ir::Op::ImageGather || op == ir::Op::ImageLod; }
  bool reads_only_descriptor() const { return op >= ir::Op::ImageSize && op <= ir::Op::ImageSamples; }
  // The axes along which texels are filtered; those of one face, for a cube.
  uint32_t axes() const { return dim == ir::ImageDim::D3 ? 3 : dim == ir::ImageDim::D1 ? 1 : 2; }
};
static_assert(sizeof(ImageOperation) == 8);

// A bit for the operands that are often the same in all lanes, and then save much work. 0 for the others.
uint8_t scalar_group(ir::ImageArg arg);

// The bits of the state that can matter to `operation`. Clearing the others lets more descriptors share its code.
ImageState relevant_state(const ImageOperation& operation);

ImageState operator&(const ImageState& a, const ImageState& b);
ImageState operator|(const ImageState& a, const ImageState& b);

}  // namespace scoria::jit
