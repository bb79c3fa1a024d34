#include "shader_jit/texel/ycbcr_descriptor.h"

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/format/format.h"

namespace scoria::jit {
namespace {

static_assert(offsetof(YcbcrPlanes, levels) == 0);

constexpr PlanarFormat interleaved(VkFormat format, VkFormat luma, VkFormat chroma) {
  return {format, 2, {luma, chroma}, {2, 1}};
}

constexpr PlanarFormat kInterleavedFormats[] = {
    interleaved(VK_FORMAT_G8B8G8R8_422_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM),
    interleaved(VK_FORMAT_B8G8R8G8_422_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM),
    interleaved(VK_FORMAT_G10X6B10X6G10X6R10X6_422_UNORM_4PACK16, VK_FORMAT_R10X6G10X6_UNORM_2PACK16,
                VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16),
    interleaved(VK_FORMAT_B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, VK_FORMAT_R10X6G10X6_UNORM_2PACK16,
                VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16),
    interleaved(VK_FORMAT_G12X4B12X4G12X4R12X4_422_UNORM_4PACK16, VK_FORMAT_R12X4G12X4_UNORM_2PACK16,
                VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16),
    interleaved(VK_FORMAT_B12X4G12X4R12X4G12X4_422_UNORM_4PACK16, VK_FORMAT_R12X4G12X4_UNORM_2PACK16,
                VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16),
    interleaved(VK_FORMAT_G16B16G16R16_422_UNORM, VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16B16A16_UNORM),
    interleaved(VK_FORMAT_B16G16R16G16_422_UNORM, VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16B16A16_UNORM),
};

// Columns are Cr, Y and Cb: the order of R, G and B.
using Matrix = std::array<std::array<double, 3>, 3>;

// `red` and `blue` are their shares of the luma.
constexpr Matrix to_rgb(double red, double blue) {
  const double green = 1 - red - blue;
  const double red_span = 2 * (1 - red);
  const double blue_span = 2 * (1 - blue);
  return {{{red_span, 1, 0}, {-red * red_span / green, 1, -blue * blue_span / green}, {0, 1, blue_span}}};
}

Matrix model_matrix(VkSamplerYcbcrModelConversion model) {
  switch (model) {
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601:
      return to_rgb(0.299, 0.114);
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709:
      return to_rgb(0.2126, 0.0722);
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020:
      return to_rgb(0.2627, 0.0593);
    default:
      return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  }
}

// The code that stands for 0, and how many codes make 1.
struct CodeRange {
  double origin;
  double span;
};

CodeRange code_range(const VkSamplerYcbcrConversionCreateInfo& conversion, bool is_luma, uint32_t bits) {
  const double largest = (1u << bits) - 1;
  const double step = 1u << (bits - 8);
  if (conversion.ycbcrModel == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY) return {0, largest};
  if (conversion.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_FULL) return {is_luma ? 0 : 128 * step, largest};
  return is_luma ? CodeRange{16 * step, 219 * step} : CodeRange{128 * step, 224 * step};
}

void set_color_transform(const VkSamplerYcbcrConversionCreateInfo& conversion, uint32_t bits, YcbcrPlanes& storage) {
  const double largest = (1u << bits) - 1;
  const Matrix model = model_matrix(conversion.ycbcrModel);
  for (uint32_t k = 0; k < 3; ++k) {
    const CodeRange range = code_range(conversion, k == 1, bits);
    storage.origin[k] = static_cast<float>(range.origin / largest);
    for (uint32_t i = 0; i < 3; ++i) storage.matrix[i][k] = static_cast<float>(model[i][k] * largest / range.span);
  }
}

// With the nearest filter all chroma counts as midpoint, as Vulkan allows: the centres of odd luma texels would
// otherwise lie just between two chroma texels.
void set_chroma_shift(const VkSamplerYcbcrConversionCreateInfo& conversion, const PlanarFormat& format,
                      const Surface& luma, YcbcrPlanes& storage) {
  const std::array<VkChromaLocation, 2> locations = {conversion.xChromaOffset, conversion.yChromaOffset};
  const std::array<uint32_t, 2> size = {luma.width, luma.height};
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const bool shifted = format.chroma_divisors[axis] > 1 && locations[axis] == VK_CHROMA_LOCATION_COSITED_EVEN &&
                         conversion.chromaFilter != VK_FILTER_NEAREST;
    storage.chroma_shift[axis] = shifted ? 0.5f / static_cast<float>(size[axis]) : 0;
  }
}

}  // namespace

const PlanarFormat* ycbcr_planes(VkFormat format) {
  if (format < VK_FORMAT_G8B8G8R8_422_UNORM) return nullptr;
  const auto* row = std::ranges::find(kInterleavedFormats, format, &PlanarFormat::format);
  return row != std::end(kInterleavedFormats) ? row : planar_format(format);
}

uint32_t luma_channel(VkFormat format) { return format_info(format).name[0] == 'G' ? 0 : 1; }

Surface interleaved_plane(const Surface& pairs, uint32_t plane) {
  if (!pairs.base) return {};
  Surface texels = pairs;
  texels.format = ycbcr_planes(pairs.format)->planes[plane];
  if (plane == 0) {
    texels.width *= 2;
    texels.texel_bytes /= 2;
  }
  return texels;
}

ImageDescriptor make_ycbcr_descriptor(const PlanarFormat& format, std::span<const Surface, kMaxPlanes> surfaces,
                                      const VkSamplerYcbcrConversionCreateInfo& conversion, YcbcrPlanes& storage) {
  bool large = false;
  for (uint32_t i = 0; i < format.plane_count; ++i) {
    storage.planes[i] =
        make_image_descriptor(surfaces.subspan(i, 1), VK_IMAGE_VIEW_TYPE_2D, conversion.components, storage.levels[i]);
    if (storage.planes[i].base == nullptr) return {};
    large = large || storage.planes[i].key.large;
  }
  set_chroma_shift(conversion, format, surfaces[0], storage);
  set_color_transform(conversion, format_info(format.planes[0]).channels[0].bits, storage);
  ImageDescriptor image = storage.planes[0];
  image.key.format = format.format;
  image.key.large = large;
  image.key.few_texels = 0;
  return image;
}

}  // namespace scoria::jit
