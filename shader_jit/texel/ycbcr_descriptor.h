// The descriptor of a view of all planes of a YCbCr image. Its key has the format and the conversion's swizzle; the
// rest of the conversion is read at run time.
#pragma once

#include <span>

#include "core/format/planar_format.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::jit {

// The planes through which a YCbCr format is sampled; null for any other format. A format that interleaves luma and
// chroma has two, which overlap: its rows read as texels of two channels, and as half as many texels of four.
const PlanarFormat* ycbcr_planes(VkFormat format);
// Such an image is stored in rows, whatever its tiling.
inline bool is_interleaved(VkFormat format) { return ycbcr_planes(format) && !planar_format(format); }
// Of an interleaved format: which channel of each pair holds luma. The other holds chroma.
uint32_t luma_channel(VkFormat format);
Surface interleaved_plane(const Surface& pairs, uint32_t plane);

// ImageDescriptor::levels points to the start of this.
struct YcbcrPlanes {
  LevelTable levels[kMaxPlanes];
  ImageDescriptor planes[kMaxPlanes];
  float chroma_shift[2] = {};  // added to the normalised coordinates for the chroma planes
  // Range expansion and model conversion: component i is the sum over k of matrix[i][k] * (sampled[k] - origin[k]).
  float origin[3] = {};
  float matrix[3][3] = {};
};

// `surfaces` are the planes of `format`, cut to the view's layers. Fills `storage`, which the result points to.
// Does not look at the conversion's `pNext` or `format`.
ImageDescriptor make_ycbcr_descriptor(const PlanarFormat& format, std::span<const Surface, kMaxPlanes> surfaces,
                                      const VkSamplerYcbcrConversionCreateInfo& conversion, YcbcrPlanes& storage);

}  // namespace scoria::jit
