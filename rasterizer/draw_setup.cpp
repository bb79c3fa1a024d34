#include "rasterizer/draw_setup.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "core/base/arena.h"
#include "core/format/format.h"
#include "rasterizer/rate_image.h"
#include "rasterizer/shading_rate.h"
#include "shader_jit/shader.h"

namespace scoria::raster {
namespace {

constexpr SamplePattern make_pattern(uint32_t samples, const SampleLocations& locations) {
  SamplePattern pattern{};
  for (const auto& position : std::span(locations).first(samples)) {
    for (int axis = 0; axis < 2; ++axis) {
      const int32_t offset = (position[axis] - 8) * (kPixel / 16);
      pattern.positions[pattern.count][axis] = static_cast<float>(position[axis]) / 16;
      pattern.sixteenths[pattern.count][axis] = position[axis] - 8;
      pattern.reach = std::max({pattern.reach, offset, -offset});
    }
    ++pattern.count;
  }
  return pattern;
}

constexpr SamplePattern kStandardPatterns[] = {
    make_pattern(1, {{{8, 8}}}),
    make_pattern(2, {{{12, 12}, {4, 4}}}),
    make_pattern(4, {{{6, 2}, {14, 6}, {2, 10}, {10, 14}}}),
    make_pattern(8, {{{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}}}),
};

constexpr Swizzle kNoSwizzle = {0, 2, 4, 6};

// A NaN gives `low`.
float bounded(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

void intersect(PixelBounds& bounds, const VkRect2D& rect) {
  const PixelBounds other = bounds_of(rect);
  bounds = {std::max(bounds.x_min, other.x_min), std::max(bounds.y_min, other.y_min),
            std::min(bounds.x_max, other.x_max), std::min(bounds.y_max, other.y_max)};
}

DepthFormat depth_format_of(const RenderTargets& targets) {
  if (targets.depth.surface.base == nullptr) return DepthFormat::None;
  if (targets.depth.surface.format == VK_FORMAT_D16_UNORM) return DepthFormat::Unorm16;
  return targets.depth.surface.format == VK_FORMAT_D32_SFLOAT ? DepthFormat::Float32 : DepthFormat::Unorm24;
}

// The depth clamp, and after it the range that the attachment takes.
VkDepthClampRangeEXT depth_limits(const VkViewport& viewport, const RasterizationState& state, DepthFormat format) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const bool unrestricted = state.unrestricted_depth && format == DepthFormat::Float32;
  const float low = unrestricted ? -kInfinity : 0;
  const float high = unrestricted ? kInfinity : 1;
  if (!state.depth_clamp) return {low, high};
  const float a = state.own_depth_clamp_range ? state.depth_clamp_range.minDepthClamp : viewport.minDepth;
  const float b = state.own_depth_clamp_range ? state.depth_clamp_range.maxDepthClamp : viewport.maxDepth;
  return {bounded(std::min(a, b), low, high), bounded(std::max(a, b), low, high)};
}

// "Depth Bias Computation" allows n bits any unit up to 2 * 2^-n, and wants 2^-n if it is to be exact. 0 stands for
// the unit of floating-point depth, which depends on the primitive.
float depth_bias_unit(const DepthBias& bias, DepthFormat format) {
  if (bias.representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) return 1;
  if (format == DepthFormat::Unorm16) return bias.exact ? 0x1p-16f : 1.0f / 0xffff;
  if (format == DepthFormat::Unorm24) return bias.exact ? 0x1p-24f : 0x1p-23f;
  return bias.representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT ? 0x1p-24f : 0;
}

// Filled triangles are clipped only at the guard band, and cut to the viewport by the scissor. Points and lines are
// clipped at the view volume itself, before they get their width, and only a point may reach past the viewport.
Viewport make_viewport(const ViewportState& viewports, uint32_t index, const DrawSetup& setup,
                       const RenderTargets& targets) {
  const VkViewport& viewport = viewports.viewports[index];
  // Scaling w bends the guard band into the viewport.
  const bool filled = setup.rasterized == Shape::Triangle && !viewports.scales_w;
  const float corner[2] = {viewport.x, viewport.y};
  const float size[2] = {viewport.width, viewport.height};
  int32_t first[2] = {0, 0};
  int32_t last[2] = {kMaxFramebufferSize - 1, kMaxFramebufferSize - 1};
  Viewport result{};
  for (int axis = 0; axis < 2; ++axis) {
    result.scale[axis] = size[axis] / 2 * kPixel;
    result.offset[axis] = (corner[axis] + size[axis] / 2) * kPixel;
    const float limit = filled ? 0x1p20f : 1.0f;
    const float a = bounded((kGuardMin - result.offset[axis]) / result.scale[axis], -limit, limit);
    const float b = bounded((kGuardMax - result.offset[axis]) / result.scale[axis], -limit, limit);
    result.clip_min[axis] = std::min(a, b);
    result.clip_max[axis] = std::max(a, b);
    if (setup.rasterized == Shape::Point) continue;
    const auto first_centre_from = [](float edge) {
      return static_cast<int32_t>(std::ceil(bounded(edge, 0, kMaxFramebufferSize) - 0.5f));
    };
    first[axis] = first_centre_from(std::min(corner[axis], corner[axis] + size[axis]));
    last[axis] = first_centre_from(std::max(corner[axis], corner[axis] + size[axis])) - 1;
  }
  result.scissor = {first[0], first[1], last[0], last[1]};
  result.swizzle = ((viewports.swizzle_mask >> index) & 1) != 0 ? viewports.swizzles[index] : kNoSwizzle;
  if (viewports.scales_w) result.w_scaling = viewports.w_scalings[index];
  intersect(result.scissor, viewports.scissors[index]);
  intersect(result.scissor, targets.area);

  const RasterizationState& state = setup.rasterization;
  const float range = viewport.maxDepth - viewport.minDepth;
  result.scale[2] = state.negative_one_to_one ? range / 2 : range;
  result.offset[2] = state.negative_one_to_one ? (viewport.maxDepth + viewport.minDepth) / 2 : viewport.minDepth;
  const VkDepthClampRangeEXT depths = depth_limits(viewport, state, depth_format_of(targets));
  result.depth_min = depths.minDepthClamp;
  result.depth_max = depths.maxDepthClamp;
  return result;
}

BuiltinWords find_builtins(const jit::SlotSet& slots) {
  const auto word = [&](uint32_t slot) {
    return slots.has(slot) ? static_cast<uint8_t>(slots.word(slot)) : BuiltinWords::kAbsent;
  };
  return {word(jit::slot::kPointSize), word(jit::slot::kLayer), word(jit::slot::kViewportIndex),
          word(jit::slot::kPrimitiveId), word(jit::slot::kShadingRate)};
}

FragmentTests reduce_tests(const DepthStencilState& state, const RenderTargets& targets) {
  FragmentTests tests;
  if (const DepthFormat format = depth_format_of(targets); format != DepthFormat::None) {
    if (state.depth_test) tests.depth_compare = state.depth_compare;
    tests.depth_write = state.depth_test && state.depth_write;
    tests.depth_bounds = state.depth_bounds_test;
    tests.min_depth = state.min_depth_bounds;
    tests.max_depth = state.max_depth_bounds;
    if (tests.depth_compare != VK_COMPARE_OP_ALWAYS || tests.depth_write || tests.depth_bounds) {
      tests.depth_format = format;
    }
  }
  tests.stencil = state.stencil_test && targets.stencil.surface.base != nullptr;
  tests.faces[0] = state.back;
  tests.faces[1] = state.front;
  return tests;
}

bool writes_stencil(const FragmentTests& tests) {
  return tests.stencil && std::ranges::any_of(tests.faces, [](const VkStencilOpState& face) {
           return (face.writeMask & 0xff) != 0 &&
                  (face.failOp != VK_STENCIL_OP_KEEP || face.passOp != VK_STENCIL_OP_KEEP ||
                   face.depthFailOp != VK_STENCIL_OP_KEEP);
         });
}

// Whether a sample that fails now also fails after the writes of samples that are still waiting for their shader.
bool failure_is_final(const FragmentTests& tests) {
  return !tests.depth_write || tests.depth_compare != VK_COMPARE_OP_NOT_EQUAL;
}

bool replaces_all_colors(const jit::FragmentKey& key, const RenderTargets& targets) {
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    if (targets.colors[i].surface.base == nullptr) continue;
    const jit::ColorKey& color = key.colors[i];
    if (color.format == VK_FORMAT_UNDEFINED || color.blend_enable != 0 || color.logic_op_enable != 0) return false;
    const FormatInfo& format = format_info(color.format);
    for (uint32_t channel = 0; channel < 4; ++channel) {
      if (format.channels[channel].bits != 0 && ((color.write_mask >> channel) & 1) == 0) return false;
    }
  }
  return true;
}

void note_planes(DrawSetup& setup, const jit::FragmentKey& key, const FragmentTests& tests) {
  uint32_t colors = 0;
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i)
    colors |= key.colors[i].format != VK_FORMAT_UNDEFINED ? 1u << i : 0;
  const auto with = [colors](bool depth, bool stencil) {
    return static_cast<uint16_t>(colors | ((depth ? 1u : 0u) | (stencil ? 2u : 0u)) << jit::kMaxColorAttachments);
  };
  setup.used_planes = with(tests.depth_format != DepthFormat::None, tests.stencil);
  setup.written_planes = with(tests.depth_write, writes_stencil(tests));
}

}  // namespace

PixelBounds bounds_of(const VkRect2D& rect) {
  const auto last = [](int32_t offset, uint32_t extent) {
    return static_cast<int32_t>(std::clamp<int64_t>(int64_t{offset} + extent - 1, -1, kMaxFramebufferSize));
  };
  return {std::min<int32_t>(rect.offset.x, kMaxFramebufferSize), std::min<int32_t>(rect.offset.y, kMaxFramebufferSize),
          last(rect.offset.x, rect.extent.width), last(rect.offset.y, rect.extent.height)};
}

int32_t half_point_size(const DrawSetup& setup, const float* record) {
  if (setup.in_vertex.point_size == BuiltinWords::kAbsent) return kPixel / 2;
  return static_cast<int32_t>(std::rint(bounded(record[setup.in_vertex.point_size], 1, kMaxPointSize) * kPixel / 2));
}

void set_up_geometry(DrawSetup& setup, Shape input, const RasterizationState& rasterization,
                     const ViewportState& viewports, const jit::SlotSet& vertex_slots,
                     const jit::SlotSet& primitive_slots, const RenderTargets& targets, Arena& arena) {
  setup.input = setup.rasterized = input;
  if (input == Shape::Triangle && rasterization.polygon_mode == VK_POLYGON_MODE_LINE) setup.rasterized = Shape::Line;
  if (input == Shape::Triangle && rasterization.polygon_mode == VK_POLYGON_MODE_POINT) setup.rasterized = Shape::Point;
  setup.rasterization = rasterization;
  setup.tap = targets.tap;
  setup.vertex_words = vertex_slots.record_words();
  setup.primitive_words = primitive_slots.record_words();
  setup.in_vertex = find_builtins(vertex_slots);
  setup.in_primitive = find_builtins(primitive_slots);
  setup.clip_distance_word = static_cast<uint8_t>(vertex_slots.word(jit::slot::kClipDistance));
  setup.cull_distance_word = static_cast<uint8_t>(vertex_slots.word(jit::slot::kCullDistance));
  setup.clip_distances = static_cast<uint8_t>(setup.cull_distance_word - setup.clip_distance_word);
  setup.cull_distances = static_cast<uint8_t>(vertex_slots.word(jit::slot::kTessLevelOuter) - setup.cull_distance_word);

  setup.bresenham = setup.rasterized == Shape::Line &&
                    rasterization.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM &&
                    rasterization.conservative == VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;
  setup.stippled = setup.rasterized == Shape::Line && rasterization.stipple.enable;
  const float width = bounded(rasterization.line_width, 1, kMaxLineWidth);
  setup.half_line_width = static_cast<int32_t>(std::rint((setup.bresenham ? std::rint(width) : width) * kPixel / 2));
  setup.depth_bias_unit = depth_bias_unit(rasterization.depth_bias, depth_format_of(targets));

  const bool indexed = vertex_slots.has(jit::slot::kViewportIndex) || primitive_slots.has(jit::slot::kViewportIndex);
  const uint32_t count = indexed ? std::clamp(viewports.count, 1u, kMaxViewports) : 1;
  auto* derived = arena.allocate_array<Viewport>(count);
  for (uint32_t i = 0; i < count; ++i) {
    derived[i] = make_viewport(viewports, i, setup, targets);
  }
  setup.viewports = {derived, count};
  setup.clips_all = setup.rasterized != input || count > 1 || viewports.scales_w || derived[0].swizzle != kNoSwizzle;
}

bool set_up_fragments(DrawSetup& setup, jit::FragmentKey& key, const jit::ShaderInfo* shader,
                      const MultisampleState& multisample, const DepthStencilState& depth_stencil,
                      const RateImageState& rate_image, const RenderTargets& targets, Arena& arena) {
  setup.samples = multisample.custom_locations
                      ? arena.make<SamplePattern>(make_pattern(key.samples, multisample.locations))
                      : &kStandardPatterns[std::countr_zero(key.samples | jit::kMaxSamples)];
  setup.sample_reach = setup.samples->reach;
  setup.sample_mask = multisample.sample_mask & ((1u << key.samples) - 1);
  setup.invocations_per_pixel = key.sample_shading != 0 ? key.samples : 1;
  const FragmentTests tests = reduce_tests(depth_stencil, targets);
  setup.early = tests;
  note_planes(setup, key, tests);
  const bool whole_pixels =
      shader == nullptr || multisample.sample_shading || shader->per_sample || shader->pixel_interlock;
  if (rate_image.enable) {
    setup.rate_image =
        arena.make<RateImage>(rate_image, static_cast<uint32_t>(setup.viewports.size()), key.samples, whole_pixels);
  } else if (!whole_pixels) {
    setup.rates = combine_rates(setup, targets);
  }
  if (shader == nullptr) return false;
  if ((key.mixing & jit::FragmentKey::kFactorTable) != 0) {
    setup.coverage_factors = arena.copy_array(multisample.mixed.table.data(), multisample.mixed.table.size()).data();
  }

  const bool writes = tests.depth_write || writes_stencil(tests);
  const bool counted = setup.samples_passed != nullptr;
  const bool kills = shader->discards || shader->writes_sample_mask || key.alpha_to_coverage != 0;
  const bool exports =
      (shader->writes_depth && tests.depth_format != DepthFormat::None) || (shader->writes_stencil && tests.stencil);
  const bool feedback = writes && (targets.depth.readable || targets.stencil.readable) &&
                        (shader->reads_attachments || depth_stencil.feedback_loop);
  const bool sees_untested_samples =
      shader->reads_sample_mask && !shader->post_depth_coverage && tests.any() &&
      (key.samples > setup.invocations_per_pixel || setup.rates != 0 || rate_image.enable);
  const bool must_run = (shader->side_effects && (tests.any() || counted)) || sees_untested_samples;
  setup.tests_before_shader = shader->early_fragment_tests && sees_untested_samples;
  setup.has_late_tests =
      setup.tests_before_shader ||
      (!shader->early_fragment_tests && (exports || must_run || feedback || (kills && (writes || counted))));
  if (setup.has_late_tests) {
    (setup.tests_before_shader ? key.untested_sample_mask : key.late_tests) = 1;
    setup.late = tests;
    setup.early = {};
    if (!exports && !must_run && !writes_stencil(tests) && failure_is_final(tests)) {
      setup.early.depth_format = tests.depth_format;
      setup.early.depth_compare = tests.depth_compare;
    }
  }

  const bool observed = shader->side_effects || setup.fragment_invocations != nullptr || setup.has_late_tests;
  setup.reads_targets = shader->reads_attachments && (targets.depth.readable || targets.stencil.readable ||
                                                      std::ranges::any_of(targets.colors, &Attachment::readable));
  setup.uses_images = shader->uses_images;
  setup.needs_whole_tiles = shader->observes_coverage || shader->side_effects;
  // Samples that are merged into one colour sample do not hide or pass each other.
  const bool mixes = key.ratios != 0;
  setup.orders_pixels = shader->pixel_interlock || setup.reads_targets || mixes;
  setup.can_be_hidden = !observed && !shader->observes_coverage && key.coverage_location == 0 && !mixes;
  setup.occludes =
      !kills && !mixes && !setup.has_late_tests && !shader->reads_attachments && replaces_all_colors(key, targets);
  key.tapped = targets.tap != nullptr ? 1 : 0;
  return observed || key.tapped != 0 || std::ranges::any_of(key.colors, [](const jit::ColorKey& color) {
           return color.format != VK_FORMAT_UNDEFINED;
         });
}

}  // namespace scoria::raster
