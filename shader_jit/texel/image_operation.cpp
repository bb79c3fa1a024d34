#include "shader_jit/texel/image_operation.h"

#include <array>
#include <bit>

namespace scoria::jit {
namespace {

using StateWords = std::array<uint32_t, sizeof(ImageState) / 4>;

}  // namespace

ImageOperation::ImageOperation(ir::Op opcode, const ir::ImageInfo& info, uint32_t operand_bits, uint32_t lane_count)
    : op(opcode),
      dim(info.dim),
      atomic(info.atomic),
      finds_holes(info.finds_holes),
      lanes(static_cast<uint8_t>(lane_count)),
      operands(operand_bits & ((1u << ir::kImageArgCount) - 1)),
      result_mask(info.result_mask & 0xfu),
      gather_component(info.gather_component & 3u) {}

uint8_t scalar_group(ir::ImageArg arg) {
  using enum ir::ImageArg;
  if (arg == Lod || arg == Bias || arg == MinLod) return 1;
  if (arg >= OffsetX && arg <= OffsetZ) return 2;
  return arg == Layer || arg == Sample ? 4 : 0;
}

ImageState relevant_state(const ImageOperation& operation) {
  auto bits = std::bit_cast<ImageState>(StateWords{VK_FORMAT_MAX_ENUM, ~0u, ~0u});
  if (!operation.uses_sampler() || !operation.has(ir::ImageArg::OffsetX)) bits.image.power_of_two = 0;
  if (operation.op != ir::Op::ImageSample) bits.image.few_texels = 0;
  if (!operation.uses_sampler()) {
    bits.sampler = {};
    if (!operation.has(ir::ImageArg::Lod)) bits.image.one_level = 0;
    return bits;
  }
  SamplerKey& sampler = bits.sampler;
  sampler.address_modes = ((1u << (3 * operation.axes())) - 1) & 0x1ff;
  if (!operation.has(ir::ImageArg::Dref)) sampler.compare_op = 0;
  if (operation.dim != ir::ImageDim::Cube) sampler.non_seamless = 0;
  if (operation.has(ir::ImageArg::Lod)) sampler.anisotropic = 0;
  if (operation.op == ir::Op::ImageGather) {
    bits.image.one_level = 0;
    sampler.mag_cubic = sampler.min_cubic = 0;
    sampler.mag_linear = sampler.min_linear = sampler.mip_linear = 0;
    sampler.reduction = sampler.anisotropic = sampler.first_level_only = 0;
  }
  return bits;
}

ImageState operator&(const ImageState& a, const ImageState& b) {
  const auto x = std::bit_cast<StateWords>(a);
  const auto y = std::bit_cast<StateWords>(b);
  return std::bit_cast<ImageState>(StateWords{x[0] & y[0], x[1] & y[1], x[2] & y[2]});
}

ImageState operator|(const ImageState& a, const ImageState& b) {
  const auto x = std::bit_cast<StateWords>(a);
  const auto y = std::bit_cast<StateWords>(b);
  return std::bit_cast<ImageState>(StateWords{x[0] | y[0], x[1] | y[1], x[2] | y[2]});
}

}  // namespace scoria::jit
