// The rasterizer's view of a draw's state: derived once when the state changes, and shared by the draws that follow.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "rasterizer/raster_state.h"
#include "rasterizer/render_targets.h"
#include "shader_jit/abi/fragment.h"

namespace scoria {
class Arena;
namespace jit {
class Routine;
struct ShaderInfo;
}  // namespace jit
}  // namespace scoria

namespace scoria::raster {

inline constexpr int32_t kPixel = 1 << kSubPixelBits;  // in sub-pixel units
inline constexpr int32_t kTileShift = 6;
inline constexpr int32_t kTileSize = 1 << kTileShift;
// Vertices are clipped to this band, in sub-pixel units. With the widest point added, any two coordinates differ by
// less than 2^23, which keeps an edge function within 32 bits across a tile.
inline constexpr int32_t kGuardMin = -7168 * kPixel;
inline constexpr int32_t kGuardMax = 23552 * kPixel;
// An edge function this far from zero has one sign throughout a tile.
inline constexpr int32_t kFarEdge = 1 << 30;

// The value is the number of vertices.
enum class Shape : uint8_t { Point = 1, Line = 2, Triangle = 3 };

// Inclusive; empty if a minimum exceeds its maximum.
struct PixelBounds {
  int32_t x_min, y_min, x_max, y_max;
};

PixelBounds bounds_of(const VkRect2D& rect);

struct Viewport {
  float scale[3];  // x and y give sub-pixel units
  float offset[3];
  float clip_min[2];  // the side planes, as x / w and y / w
  float clip_max[2];
  float depth_min, depth_max;
  PixelBounds scissor;
  Swizzle swizzle;
  VkViewportWScalingNV w_scaling;
};

// The word of each built-in within its record, or kAbsent.
struct BuiltinWords {
  static constexpr uint8_t kAbsent = 0xff;
  uint8_t point_size = kAbsent;
  uint8_t layer = kAbsent;
  uint8_t viewport = kAbsent;
  uint8_t primitive_id = kAbsent;
  uint8_t shading_rate = kAbsent;
};

struct SamplePattern {
  uint32_t count;
  float positions[jit::kMaxSamples][2];
  int32_t sixteenths[jit::kMaxSamples][2];  // from the pixel's centre
  int32_t reach;                            // the largest of those, in sub-pixel units
};

struct CoverageRules;
class RateImage;

enum class DepthFormat : uint8_t { None, Unorm16, Unorm24, Float32 };

// The depth bounds, stencil and depth tests, reduced to what can have an effect on the pass's attachments.
struct FragmentTests {
  DepthFormat depth_format = DepthFormat::None;  // None when depth is neither tested nor bounded
  VkCompareOp depth_compare = VK_COMPARE_OP_ALWAYS;
  bool depth_write = false;
  bool depth_bounds = false;
  bool stencil = false;
  float min_depth = 0;
  float max_depth = 1;
  VkStencilOpState faces[2] = {};  // back, front

  bool any() const { return stencil || depth_format != DepthFormat::None; }
  bool depth_only() const { return !stencil && !depth_bounds; }
};

struct DrawSetup {
  // From vertices to bins.
  Shape input = Shape::Triangle;
  Shape rasterized = Shape::Triangle;  // differs from `input` under a polygon mode
  RasterizationState rasterization;
  std::span<const Viewport> viewports;
  uint32_t vertex_words = 4;
  uint32_t primitive_words = 0;
  BuiltinWords in_vertex;
  BuiltinWords in_primitive;
  uint8_t clip_distance_word = 0;
  uint8_t clip_distances = 0;
  uint8_t cull_distance_word = 0;
  uint8_t cull_distances = 0;
  bool clips_all = false;  // every primitive goes through the clipper
  bool bresenham = false;
  bool stippled = false;
  int32_t half_line_width = 0;  // in sub-pixel units
  float depth_bias_unit = 0;    // 0 for floating-point depth, where it depends on the primitive

  // In the tile.
  const SamplePattern* samples = nullptr;
  int32_t sample_reach = 0;  // how far from a pixel's centre a primitive can pass and cover it, in sub-pixel units
  const CoverageRules* rules = nullptr;  // optional
  // The shading rate, as two bits for each primitive rate and, within that, each attachment rate.
  uint32_t rates = 0;
  const RateImage* rate_image = nullptr;    // optional, in place of `rates`
  const float* coverage_factors = nullptr;  // with FragmentKey::kFactorTable
  uint32_t sample_mask = 1;
  FragmentTests early;               // run while rasterizing. With late tests, only a filter that writes nothing.
  FragmentTests late;                // run by the fragment routine
  bool has_late_tests = false;       // samples are then also counted there
  bool tests_before_shader = false;  // the queue runs `late` just before the routine, which sees both coverages
  bool occludes = false;             // it replaces every colour of the samples that pass the early tests
  bool can_be_hidden = false;        // nothing is lost if samples that a later draw replaces are not shaded
  bool orders_pixels = false;        // primitives are shaded in order in a pixel, and not only in a sample
  bool reads_targets = false;        // its shader may read what earlier primitives wrote to the attachments
  bool uses_images = false;          // its fragment shader
  bool needs_whole_tiles = false;    // its shader can tell which fragments are shaded together
  uint16_t used_planes = 0;          // a bit for each colour attachment, then for depth and stencil
  uint16_t written_planes = 0;
  uint32_t invocations_per_pixel = 1;
  float blend_constants[4] = {};
  jit::Routine* fragment = nullptr;         // null: only depth and stencil are written
  jit::Routine* fragment_blocks = nullptr;  // optional: the same for whole blocks, once it is ready
  jit::Routine* fragment_coarse = nullptr;  // the same for larger fragments, if there can be any
  jit::Routine* fragment_groups = nullptr;  // the same for the pixels that `rate_image` shades several times

  // Queries; null when inactive.
  std::atomic<uint64_t>* samples_passed = nullptr;
  std::atomic<uint64_t>* fragment_invocations = nullptr;
  std::atomic<uint64_t>* clipping_invocations = nullptr;
  std::atomic<uint64_t>* clipping_primitives = nullptr;

  Tap* tap = nullptr;
};

// How far a line reaches past its end points. The diamond rule can move an end by half a pixel.
inline int32_t line_reach(const DrawSetup& setup) { return setup.half_line_width + (setup.bresenham ? kPixel : 1); }

inline bool overestimates(const DrawSetup& setup) {
  return setup.rasterization.conservative == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT;
}

// Of the point whose vertex has this record, in sub-pixel units.
int32_t half_point_size(const DrawSetup& setup, const float* record);

// Fills the first part of `setup`. The slot sets are the layouts of the last stage's records.
void set_up_geometry(DrawSetup& setup, Shape input, const RasterizationState& rasterization,
                     const ViewportState& viewports, const jit::SlotSet& vertex_slots,
                     const jit::SlotSet& primitive_slots, const RenderTargets& targets, Arena& arena);

// Fills the second part, but for the routines, and decides `key.late_tests`. The queries must be set already.
// `shader` is null without a fragment shader. Returns whether a fragment routine has any effect.
bool set_up_fragments(DrawSetup& setup, jit::FragmentKey& key, const jit::ShaderInfo* shader,
                      const MultisampleState& multisample, const DepthStencilState& depth_stencil,
                      const RateImageState& rate_image, const RenderTargets& targets, Arena& arena);

}  // namespace scoria::raster
