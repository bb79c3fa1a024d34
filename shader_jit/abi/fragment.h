// The contract of a fragment routine. It takes a list of quads within a 64x64 tile, four to a vector, and does
// interpolation, the fragment shader, multisample coverage, blending and the colour writes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxSamples = 8;

// Four planes over the framebuffer, side by side so that one 16-byte load fetches a row of coefficients. With
// dx = x - origin_x and dy = y - origin_y, plane i is at_origin[i] + per_x[i] * dx + per_y[i] * dy. Depth must be
// computed as (at_origin + per_x * dx) + per_y * dy without fusing, as the depth test does.
//
// An input is v0 + b1 * (v1 - v0) + b2 * (v2 - v0) over `vertices`. With perspective, b1 = kB1 / kInverseW; without,
// b1 = kB1 * w1; likewise b2. A line has vertices[2] == vertices[0]. A point has three equal vertices, and its
// PointCoord is the planes (kB1, kB2). The pieces of a clipped primitive keep the vertices of the whole.
struct alignas(64) PrimitiveSetup {
  enum Plane : uint8_t { kB1, kB2, kInverseW, kDepth };

  float origin_x, origin_y, w1, w2;
  float per_x[4];
  float per_y[4];
  float at_origin[4];
  const float* vertices[3];  // records in the layout of FragmentKey::vertex_slots; their position words are not inputs
  const float* provoking;    // the record that flat inputs come from
  const float* primitive;    // the record in the layout of FragmentKey::primitive_slots, if that has any
  uint32_t primitive_id;
  uint32_t viewport_index;
  uint32_t front_facing;  // 0 or 1
  float depth_min;        // the test clamps depth to this range
  float depth_max;
  uint32_t fully_covered;  // 0 or 1; set only for FragmentKey::marks_full_coverage
};

struct Quad {
  uint16_t setup;  // index into FragmentArgs::setups
  // block_y * 64 + block_x * 4 + the quad's number in its block (core/image/surface.h). Its texels start at
  // (place / 64) * row_pitch + (place % 64) * 4 * texel_bytes.
  uint16_t place;
  uint32_t coverage;  // bit sample * 4 + pixel; 0 in a quad that only pads the list, whose other fields are still valid
};

// The bits of a shading rate: whether a fragment is two pixels wide, and whether it is two tall.
inline constexpr uint32_t kWideRate = 2;
inline constexpr uint32_t kTallRate = 1;

// Four fragments that are larger than a pixel. They cover a block, or half of one.
struct CoarseQuad {
  Quad block[4];  // all of it, with only their own samples
  uint32_t rate;
  uint32_t first_quad;  // of those four, where the first fragment lies
  uint16_t masks[4];    // only under a shading rate image: each fragment's samples, by coverage index
};

// Under a shading rate image, fragments are up to 4x4 pixels, and four of them may reach past the block. `rate` is then
// log2(width) * 4 + log2(height), and `first_quad` is x + y * 256 of the first fragment's corner in the tile.
inline constexpr uint32_t kMaxCoarseSamples = 16;
inline constexpr uint32_t kImageRates = 11;

// How the samples of a fragment of one such rate are numbered.
struct SampleNumbers {
  uint8_t indices[kMaxSamples][kLanes];  // for each sample of each pixel of a block
  uint8_t places[kMaxCoarseSamples];     // by coverage index: x + y * 4 + sample * 16, within the fragment
};

// One colour attachment within the tile, always in the tiled layout.
struct TileTarget {
  std::byte* base;
  uint64_t row_pitch;
  uint64_t sample_pitch;
};

struct FragmentArgs;

// Runs the depth bounds, stencil and depth tests and sample counting on four quads, and clears the bits of `coverage`
// (one word a quad) that fail. `depth` and `stencil_reference` hold the shader's 16 values, or are null.
using LateTests = void (*)(const FragmentArgs* args, const Quad* quads, uint32_t* coverage, const float* depth,
                           const uint32_t* stencil_reference);

// What a tapped routine reports of four quads, unless the shader discarded them all. Values are by lane.
struct ShadedQuads {
  uint32_t shaded[4];  // Quad::coverage, less what the shader discarded
  uint32_t masked[4];  // after its sample mask and alpha to coverage
  uint32_t tested[4];  // after the late tests
  uint32_t channels;   // bit location * 4 + channel: the shader writes that one of `colors`
  uint32_t has_depth;
  uint32_t has_stencil;
  float depth[kLanes];
  uint32_t stencil[kLanes];
  uint32_t colors[kMaxColorAttachments][4][kLanes];  // by location
};
using FragmentTap = void (*)(const FragmentArgs* args, const Quad* quads, const ShadedQuads* report);

// Two quads of one call may share a place, even within a vector, but never a covered sample. So each quad's store must
// leave the samples that it does not cover as they are in memory at that moment.
struct FragmentArgs {
  Resources resources;
  const PrimitiveSetup* setups;
  const Quad* quads;
  const CoarseQuad* coarse_quads;  // in place of `quads`, with FragmentKey::coarse
  const void* untested;            // with FragmentKey::untested_sample_mask: that list as it was before the tests
  uint32_t quad_count;             // a multiple of 4, never 0
  uint32_t tile_x;                 // in pixels
  uint32_t tile_y;
  uint32_t layer;
  uint32_t view_index;
  const float* sample_positions;  // x and y within the pixel, for each sample
  const float* blend_constants;
  LateTests late_tests;
  void* late_tests_context;
  TileTarget colors[kMaxColorAttachments];
  FragmentTap tap;
  const SampleNumbers* sample_numbers;  // by rate, with FragmentKey::kImageRate
  const float* coverage_factors;        // kMaxSamples of them, with FragmentKey::kFactorTable
  uint32_t group_samples;               // with FragmentKey::kSampleGroups
};

using FragmentFunction = void (*)(const FragmentArgs*);

struct ColorKey {
  VkFormat format = VK_FORMAT_UNDEFINED;  // undefined: nothing is written
  uint8_t location = 0;                   // the shader output that this attachment takes
  uint8_t write_mask = 0;
  uint8_t blend_enable = 0;
  uint8_t color_op = 0;  // VkBlendOp; if advanced, counted from VK_BLEND_OP_ZERO_EXT
  uint8_t alpha_op = 0;
  uint8_t src_color = 0;  // VkBlendFactor
  uint8_t dst_color = 0;
  uint8_t src_alpha = 0;
  uint8_t dst_alpha = 0;
  uint8_t logic_op_enable = 0;
  uint8_t logic_op = 0;      // VkLogicOp
  uint8_t advanced : 1 = 0;  // the rest applies only then
  uint8_t src_premultiplied : 1 = 0;
  uint8_t dst_premultiplied : 1 = 0;
  uint8_t clamp_results : 1 = 0;
  uint8_t overlap : 4 = 0;  // VkBlendOverlapEXT
};

// The state that a fragment routine is specialised on. Keys have no padding, and are compared and hashed as bytes.
struct FragmentKey {
  static constexpr uint8_t kSampleGroups = 2;  // a `sample_shading` of one invocation for each few samples
  static constexpr uint8_t kImageRate = 2;     // a `coarse` for the fragments of a shading rate image
  // The bits of `mixing`. The lowest two are a VkCoverageModulationModeNV.
  static constexpr uint8_t kFactorTable = 4;
  static constexpr uint8_t kTruncates = 8;

  // How many of the samples there are for each of a colour attachment's.
  uint32_t ratio(uint32_t attachment) const { return 1u << (ratios >> 2 * attachment & 3); }

  SlotSet vertex_slots;  // inputs in neither record read as 0
  SlotSet primitive_slots;
  ColorKey colors[kMaxColorAttachments];
  uint8_t samples = 1;
  uint8_t sample_shading = 0;  // one invocation for each covered sample
  uint8_t alpha_to_coverage = 0;
  uint8_t alpha_to_one = 0;
  uint8_t late_tests = 0;  // call FragmentArgs::late_tests between the shader and blending
  // Each four quads are the four of one block, in order, of one primitive, so that planes and inputs are broadcasts
  // and colours whole vectors. The results are bit for bit those of the general routine.
  uint8_t whole_blocks = 0;
  uint8_t coarse = 0;
  uint8_t marks_full_coverage = 0;
  // A second record follows each line's PrimitiveSetup. Its planes kB1 and kB2 measure along and across the line, in
  // units of the filter's width; w1 is the length and w2 half the width.
  uint8_t smooth_lines = 0;
  uint8_t coverage_location = 0;     // one more than the location whose output the coverage mask replaces, or 0
  uint8_t corners = 3;               // of a primitive; 3 unless the shader can tell its vertices apart
  uint8_t tapped = 0;                // compute every output, and call FragmentArgs::tap
  uint8_t untested_sample_mask = 0;  // the SampleMask input comes from FragmentArgs::untested
  uint8_t mixing = 0;
  uint16_t ratios = 0;
};

}  // namespace scoria::jit
