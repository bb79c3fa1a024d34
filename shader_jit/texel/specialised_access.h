// Generates an image instruction for known descriptor state, inline in a shader or as the body of a shared routine.
#pragma once

#include "shader_jit/texel/direct_access.h"
#include "shader_jit/texel/sample.h"
#include "shader_jit/texel/wide_texels.h"
#include "shader_jit/texel/ycbcr.h"
#include "shader_jit/texel/ycbcr_descriptor.h"

namespace scoria::jit {

// The same taps then give 1 for a hole and 0 for any other texel, and the filter takes their maximum.
inline void view_as_holes(ImageRequest& request) {
  constexpr auto kAllRed = static_cast<uint32_t>(Swizzle::R);
  request.stored_bytes = request.format().texel_bytes;
  request.state.image.format = VK_FORMAT_R32_SFLOAT;
  request.state.image.swizzles = kAllRed;
  request.state.sampler.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
}

// The image is not null. Results outside the operation's result mask may be absent.
inline Channels emit_specialised_access(ImageRequest request) {
  if (request.operation.finds_holes) {
    const Val none = zero(kU32);
    if (!request.state.image.has_holes) return {none, none, none, none};
    view_as_holes(request);
  }
  if (ycbcr_planes(request.state.image.format)) {
    if (request.operation.op == ir::Op::ImageSample) return sample_ycbcr(request);
    // Of the other instructions, only the LOD query may use such an image.
    request = plane_request(request, 0);
  }
  if (has_wide_texels(request.state.image.format)) view_as_words(request);
  if (request.operation.uses_sampler()) return sample_image(request);
  if (request.operation.op == ir::Op::ImageAtomic) return update_texel_atomically(request);
  if (request.operation.op != ir::Op::ImageWrite) return read_texel(request);
  write_texel(request);
  return {};
}

}  // namespace scoria::jit
