#include "shader_jit/texel/ycbcr.h"

#include <cstddef>

#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/sample.h"
#include "shader_jit/texel/ycbcr_descriptor.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

constexpr uint32_t kIdentitySwizzles = 0 | 1 << 3 | 2 << 6 | 3 << 9;

Val planes_of(const ImageRequest& request) { return request.image_field(kPtr, offsetof(ImageDescriptor, levels)); }

Val parameter(const ImageRequest& request, size_t array, uint32_t index) {
  return load_invariant(kF32, planes_of(request) + (array + index * sizeof(float)));
}

Channels sample_plane(const ImageRequest& request, uint32_t plane) {
  ImageRequest part = plane_request(request, plane);
  part.operation.result_mask = 0xf;
  for (uint32_t axis = 0; axis < 2 && plane > 0; ++axis) {
    Val& coordinate = part.args[static_cast<uint32_t>(ImageArg::X) + axis];
    if (coordinate.present()) coordinate += parameter(request, offsetof(YcbcrPlanes, chroma_shift), axis);
  }
  return sample_image(part);
}

Channels convert_color(const ImageRequest& request, const Channels& sampled) {
  Channels color = {Val(), Val(), Val(), sampled[3]};
  for (uint32_t k = 0; k < 3; ++k) {
    const Val centred = sampled[k] - parameter(request, offsetof(YcbcrPlanes, origin), k);
    for (uint32_t i = 0; i < 3; ++i) {
      const Val term = centred * parameter(request, offsetof(YcbcrPlanes, matrix), 3 * i + k);
      color[i] = k == 0 ? term : color[i] + term;
    }
  }
  return color;
}

}  // namespace

ImageRequest plane_request(const ImageRequest& request, uint32_t plane) {
  ImageRequest part = request;
  part.image = planes_of(request) + (offsetof(YcbcrPlanes, planes) + plane * sizeof(ImageDescriptor));
  part.state.image.format = ycbcr_planes(request.state.image.format)->planes[plane];
  part.state.image.swizzles = kIdentitySwizzles;
  return part;
}

Channels sample_ycbcr(const ImageRequest& request) {
  const VkFormat format = request.state.image.format;
  const uint32_t luma_at = is_interleaved(format) ? luma_channel(format) : 0;
  const Val luma = sample_plane(request, 0)[luma_at];
  Channels chroma = sample_plane(request, 1);
  if (is_interleaved(format)) chroma = {chroma[1 - luma_at], chroma[3 - luma_at]};
  const Val red = ycbcr_planes(format)->plane_count == 2 ? chroma[1] : sample_plane(request, 2)[0];
  return convert_color(request, request.swizzled({red, luma, chroma[0], constant(kF32, 1)}));
}

}  // namespace scoria::jit
