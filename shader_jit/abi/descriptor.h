// The descriptors that generated code reads from descriptor-set memory, and the formats that it can handle.
//
// All are plain bytes that may be copied freely and need 8-byte alignment. All zeros is a null descriptor: it reads as
// zeros and ignores writes. A key is the state that code is specialised on; the rest is read at run time.
// A tag is for SCORIA_CHECK, which finds the object by it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/image/surface.h"

namespace scoria::jit {

// Generated code finds a texel by a 32-bit offset from the start of its view. This bounds maxResourceSize.
inline constexpr uint64_t kMaxImageBytes = (uint64_t{1} << 32) - 4096;
// Generated code reads whole words and cache lines, so this much must be readable after any image or texel buffer.
inline constexpr uint32_t kTexelReadSlack = 64;
inline constexpr uint32_t kMaxTexelBufferElements = 1u << 27;
inline constexpr uint32_t kSubTexelBits = 8;  // subTexelPrecisionBits
inline constexpr uint32_t kMipmapBits = 8;    // mipmapPrecisionBits
inline constexpr float kMaxAnisotropy = 16;
inline constexpr float kMaxLodBias = 16;
inline constexpr int32_t kMinTexelOffset = -32;  // for gathers too
inline constexpr int32_t kMaxTexelOffset = 31;

// Uniform and storage buffers, dynamic or not.
struct BufferDescriptor {
  std::byte* address = nullptr;
  uint32_t size = 0;
  uint32_t tag = 0;
};

// Where one component of a result comes from.
enum class Swizzle : uint8_t { R, G, B, A, Zero, One };

struct ImageKey {
  VkFormat format = VK_FORMAT_UNDEFINED;  // of the plane; undefined in a null descriptor
  uint32_t swizzles : 12 = 0;             // 3 bits for each component
  uint32_t tiled : 1 = 0;
  uint32_t one_level : 1 = 0;
  uint32_t power_of_two : 1 = 0;  // in every dimension that is filtered
  uint32_t large : 1 = 0;         // offsets reach 2^31
  uint32_t has_min_lod : 1 = 0;
  uint32_t reports_writes : 1 = 0;  // stores raise LevelTable::written
  uint32_t few_texels : 1 = 0;      // see LevelTable::texel_bytes
  uint32_t compressed : 1 = 0;      // the texels are those of LevelTable::decoded, and `format` is theirs
  uint32_t corner_sampled : 1 = 0;
  uint32_t has_holes : 1 = 0;  // see ImageDescriptor::holes
  uint32_t blocks : 3 = 0;     // a BlockShape
  uint32_t reserved : 7 = 0;

  Swizzle swizzle(uint32_t component) const { return static_cast<Swizzle>((swizzles >> (3 * component)) & 7); }
  friend bool operator==(const ImageKey&, const ImageKey&) = default;
};

struct BlockReads;
class CompressedView;

// Which texels of a compressed view can be read, and how to come by the others. A set of levels has a bit for each.
struct DecodedTexels {
  static constexpr uint32_t kCubeShift = 16;

  uint32_t levels = 0;  // in which all of the view's slices are decoded
  // For each layer, the levels in which it is decoded; shifted by kCubeShift, those in which six from it on are.
  const uint32_t* by_layer = nullptr;
  std::byte* texels = nullptr;  // in place of ImageDescriptor::base, once any level is set
  CompressedView* view = nullptr;
  // For each lane, decodes `levels` of `span` layers from `layers` on; a span of 0 is all. Returns 0 if there is no
  // room.
  uint32_t (*request)(CompressedView* view, const uint32_t* levels, const uint32_t* layers, uint32_t lanes,
                      uint32_t span) noexcept = nullptr;
  void (*read_blocks)(CompressedView* view, BlockReads* reads, uint32_t lanes) noexcept = nullptr;
};

// By level of the view. Each row is one vector, so that lanes pick their level by a permute.
struct alignas(64) LevelTable {
  static constexpr uint32_t kSize = 16;

  uint32_t offset[kSize] = {};  // bytes from ImageDescriptor::base
  uint32_t row_pitch[kSize] = {};
  uint32_t slice_pitch[kSize] = {};
  uint32_t size[3][kSize] = {};     // width, height and slices
  float sub_texels[3][kSize] = {};  // the same, times 2^kSubTexelBits
  uint32_t records[kSize][4] = {};  // the offset, row pitch, width and height again, for a quad to load at once
  // With ImageKey::few_texels: which of the bytes from the view's start hold its texels, 32 to a word.
  uint32_t texel_bytes[kSize] = {};
  uint32_t texel_byte_words = 0;
  uint32_t written = 0;  // see ImageKey::reports_writes
  DecodedTexels decoded;
};

// Sampled and storage images, input attachments and texel buffers. Sizes and pitches are those of the view's first
// level. The view type is not here: the shader's instruction states it.
struct ImageDescriptor {
  ImageKey key;
  std::byte* base = nullptr;
  const LevelTable* levels = nullptr;  // owned by the view; null in a texel buffer
  uint32_t width = 0;                  // a texel buffer's elements
  uint32_t height = 0;
  uint32_t slices = 0;  // layers (6 for each cube), or depth
  uint32_t row_pitch = 0;
  uint32_t slice_pitch = 0;
  uint32_t sample_pitch = 0;  // in a sparse volume, Surface::first_slice
  uint8_t level_count = 0;
  uint8_t samples = 0;
  uint16_t tag = 0;
  float min_lod = 0;                // relative to the view's first level
  const uint32_t* holes = nullptr;  // hole_map(), in a sparse image or a sparse buffer's texels
};

struct SamplerKey {
  uint32_t mag_linear : 1 = 0;
  uint32_t min_linear : 1 = 0;
  uint32_t mip_linear : 1 = 0;
  uint32_t address_modes : 9 = 0;  // a VkSamplerAddressMode in 3 bits for each axis
  uint32_t compare_op : 3 = 0;     // VkCompareOp; it applies when the instruction has a reference value
  uint32_t reduction : 2 = 0;      // VkSamplerReductionMode
  uint32_t anisotropic : 1 = 0;
  uint32_t unnormalized : 1 = 0;
  uint32_t non_seamless : 1 = 0;
  uint32_t first_level_only : 1 = 0;  // the LOD range lets no other level be chosen
  uint32_t mag_cubic : 1 = 0;         // only with mag_linear
  uint32_t min_cubic : 1 = 0;
  uint32_t reserved : 9 = 0;

  VkSamplerAddressMode address_mode(uint32_t axis) const {
    return static_cast<VkSamplerAddressMode>((address_modes >> (3 * axis)) & 7);
  }
  friend bool operator==(const SamplerKey&, const SamplerKey&) = default;
};

// Levels of detail are fixed-point numbers with this many bits of fraction, and within kLodLimit of 0.
inline constexpr uint32_t kLodFractionBits = 17;
inline constexpr float kLodLimit = 1024;

struct SamplerDescriptor {
  SamplerKey key;
  int32_t lod_bias = 0;
  int32_t min_lod = 0;
  int32_t max_lod = 0;
  uint32_t border[4] = {};        // floats or integers
  float least_squared_ratio = 0;  // of a footprint's minor axis to its major: 1 / maxAnisotropy^2
  uint32_t reserved[2] = {};
  uint32_t tag = 0;
};

// It starts with the image, so a pointer to it serves as one to an ImageDescriptor.
struct CombinedDescriptor {
  ImageDescriptor image;
  SamplerDescriptor sampler;
};

static_assert(sizeof(BufferDescriptor) == 16 && sizeof(ImageKey) == 8 && sizeof(ImageDescriptor) == 64);
static_assert(sizeof(SamplerKey) == 4 && sizeof(SamplerDescriptor) == 48 && sizeof(CombinedDescriptor) == 112);

// A size that 32 bits cannot hold is cut short.
BufferDescriptor make_buffer_descriptor(std::byte* address, uint64_t size);

// `levels` are the view's levels of one plane, cut to its layers, with the view's format of that plane. Fills `table`,
// which the result points to. `min_lod` is that of VK_EXT_image_view_min_lod less the view's base level. A view that
// is larger than kMaxImageBytes gives a null descriptor, unless it is `compressed`.
ImageDescriptor make_image_descriptor(std::span<const Surface> levels, VkImageViewType type,
                                      const VkComponentMapping& components, LevelTable& table, float min_lod = 0,
                                      bool compressed = false);

ImageDescriptor make_texel_buffer_descriptor(std::byte* address, uint64_t size, VkFormat format, bool sparse = false);

// Does not look at `info.pNext`. `custom_border` counts only with the two custom values of VkBorderColor.
SamplerDescriptor make_sampler_descriptor(const VkSamplerCreateInfo& info,
                                          VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
                                          const VkClearColorValue& custom_border = {});

// Any value is allowed. Combined depth/stencil formats count by their planes.
bool can_sample(VkFormat format);        // as an image, or a uniform texel buffer when it is a colour format
bool can_filter(VkFormat format);        // linear, and min/max reduction
bool can_store(VkFormat format);         // storage images and texel buffers, also without a declared format
bool can_use_atomics(VkFormat format);   // on storage images and texel buffers
bool can_fetch_vertex(VkFormat format);  // as an attribute
bool can_render(VkFormat format);        // as a colour attachment
bool can_blend(VkFormat format);

}  // namespace scoria::jit
