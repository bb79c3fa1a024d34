#include "pipeline/program.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/format/format.h"
#include "pipeline/empty_shader.h"
#include "rasterizer/coverage_rules.h"
#include "rasterizer/rate_image.h"
#include "rasterizer/shading_rate.h"

namespace scoria::pipeline {
namespace {

using jit::SlotSet;
using raster::Shape;
namespace slot = jit::slot;

constexpr SlotSet slot_range(uint32_t first, uint32_t count) {
  SlotSet slots;
  slots.add(first, count);
  return slots;
}

constexpr SlotSet kPosition = slot_range(slot::kPosition, 4);
constexpr SlotSet kLevels = slot_range(slot::kTessLevelOuter, 6);
// What fixed-function code reads of the last stage's outputs, whatever the fragment shader does.
constexpr SlotSet kRasterized = slot_range(slot::kLayer, 3) |
                                slot_range(slot::kClipDistance, 2 * jit::kMaxClipCullDistances) |
                                slot_range(slot::kShadingRate, 1) | slot_range(slot::kCullPrimitive, 1);

SlotSet passed_between(const jit::Shader& producer, const jit::Shader& consumer) {
  return kPosition | (producer.info().outputs & consumer.info().inputs);
}

Shape shape_of(const jit::TessellationMode& mode) {
  if (mode.point_mode) return Shape::Point;
  return mode.domain == jit::TessellationDomain::Isolines ? Shape::Line : Shape::Triangle;
}

uint32_t sample_count(const GraphicsState& state, const raster::RenderTargets& targets) {
  uint32_t samples = std::bit_floor(std::clamp(state.multisample.samples, 1u, jit::kMaxSamples));
  const auto limit = [&](const raster::Attachment& attachment) {
    if (attachment.surface.base != nullptr) samples = std::min(samples, attachment.samples());
  };
  if (state.multisample.mixed.by_default == raster::Reduction::Unstated) std::ranges::for_each(targets.colors, limit);
  limit(targets.depth);
  limit(targets.stencil);
  return samples;
}

jit::ColorKey with_advanced_blend(jit::ColorKey key, VkBlendOp op, const AdvancedBlend& blend) {
  key.advanced = 1;
  key.color_op = static_cast<uint8_t>(op - VK_BLEND_OP_ZERO_EXT);
  key.src_premultiplied = blend.src_premultiplied;
  key.dst_premultiplied = blend.dst_premultiplied;
  key.clamp_results = blend.clamp_results;
  key.overlap = blend.overlap;
  return key;
}

// State that has no effect stays 0, so that it makes no new variant.
jit::ColorKey make_color_key(const BlendState& blend, uint32_t index, const Surface& surface, uint32_t written) {
  const VkPipelineColorBlendAttachmentState& state = blend.attachments[index];
  const uint32_t location = blend.locations[index];
  jit::ColorKey key;
  if (surface.base == nullptr || location >= jit::kMaxColorAttachments || ((written >> location) & 1) == 0 ||
      ((blend.write_enable >> index) & 1) == 0 || (state.colorWriteMask & 15) == 0) {
    return key;
  }
  const FormatInfo& format = format_info(surface.format);
  key.format = surface.format;
  key.location = static_cast<uint8_t>(location);
  key.write_mask = state.colorWriteMask & 15;
  if (blend.logic_op_enable) {
    if (format.is_integer() || format.type == NumericType::Unorm || format.type == NumericType::Snorm) {
      key.logic_op_enable = 1;
      key.logic_op = static_cast<uint8_t>(blend.logic_op);
    }
  } else if (state.blendEnable != VK_FALSE && !format.is_integer()) {
    key.blend_enable = 1;
    if (state.colorBlendOp >= VK_BLEND_OP_ZERO_EXT && state.colorBlendOp <= VK_BLEND_OP_BLUE_EXT) {
      return with_advanced_blend(key, state.colorBlendOp, blend.advanced[index]);
    }
    key.color_op = static_cast<uint8_t>(state.colorBlendOp);
    key.alpha_op = static_cast<uint8_t>(state.alphaBlendOp);
    key.src_color = static_cast<uint8_t>(state.srcColorBlendFactor);
    key.dst_color = static_cast<uint8_t>(state.dstColorBlendFactor);
    key.src_alpha = static_cast<uint8_t>(state.srcAlphaBlendFactor);
    key.dst_alpha = static_cast<uint8_t>(state.dstAlphaBlendFactor);
  }
  return key;
}

void add_mixed_samples(jit::FragmentKey& key, const raster::MixedSamples& mixed, const raster::RenderTargets& targets) {
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    const uint32_t samples = targets.colors[i].samples();
    if (key.colors[i].format == VK_FORMAT_UNDEFINED || samples >= key.samples) continue;
    key.ratios |= static_cast<uint16_t>(std::countr_zero(key.samples / samples) << 2 * i);
  }
  if (key.ratios == 0) return;
  using enum raster::Reduction;
  if ((mixed.reduction != Unstated ? mixed.reduction : mixed.by_default) == Truncate) {
    key.mixing = jit::FragmentKey::kTruncates;
  } else if (mixed.modulation != VK_COVERAGE_MODULATION_MODE_NONE_NV) {
    key.mixing = (mixed.modulation & 3) | (mixed.uses_table ? jit::FragmentKey::kFactorTable : 0);
  }
}

jit::FragmentKey make_fragment_key(const GraphicsState& state, const Program& program, const jit::ShaderInfo* shader,
                                   const raster::RenderTargets& targets) {
  const raster::MultisampleState& multisample = state.multisample;
  jit::FragmentKey key;
  key.samples = static_cast<uint8_t>(sample_count(state, targets));
  if (shader == nullptr) return key;
  key.vertex_slots = program.vertex_slots;
  key.primitive_slots = program.primitive_slots;
  if (shader->tells_vertices_apart) key.corners = static_cast<uint8_t>(program.setup.rasterized);
  uint32_t written = shader->color_locations;
  if (multisample.coverage_to_color && multisample.coverage_location < jit::kMaxColorAttachments) {
    key.coverage_location = static_cast<uint8_t>(multisample.coverage_location + 1);
    written |= 1u << multisample.coverage_location;
  }
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    key.colors[i] = make_color_key(state.blend, i, targets.colors[i].surface, written);
  }
  add_mixed_samples(key, multisample.mixed, targets);
  const bool requested =
      multisample.sample_shading && multisample.min_sample_shading * static_cast<float>(key.samples) > 1;
  const bool off_centre = key.samples > 1 || multisample.custom_locations;
  key.sample_shading = off_centre && (requested || shader->per_sample) ? 1 : 0;
  key.alpha_to_coverage = multisample.alpha_to_coverage ? 1 : 0;
  key.alpha_to_one = multisample.alpha_to_one ? 1 : 0;
  return key;
}

void connect_queries(raster::DrawSetup& setup, const QueryCounters& queries) {
  setup.samples_passed = queries.samples_passed;
  if (queries.statistics == nullptr) return;
  const auto counter = [&](Statistic statistic) { return queries.statistics + static_cast<size_t>(statistic); };
  setup.fragment_invocations = counter(Statistic::FragmentInvocations);
  setup.clipping_invocations = counter(Statistic::ClippingInvocations);
  setup.clipping_primitives = counter(Statistic::ClippingPrimitives);
}

// The shaders that a draw from `source` runs.
Shaders active_shaders(const GraphicsState& state, Source source) {
  Shaders shaders = state.shaders;
  if (source == Source::Mesh) {
    shaders = {.task = shaders.task, .mesh = shaders.mesh, .fragment = shaders.fragment};
  } else {
    shaders.task = shaders.mesh = nullptr;
    if (shaders.tess_control == nullptr || shaders.tess_evaluation == nullptr) {
      shaders.tess_control = shaders.tess_evaluation = nullptr;
    }
  }
  if (state.rasterization.discard) shaders.fragment = nullptr;
  return shaders;
}

jit::Shader* last_before_rasterization(const Shaders& shaders) {
  for (jit::Shader* shader : {shaders.mesh, shaders.geometry, shaders.tess_evaluation}) {
    if (shader != nullptr) return shader;
  }
  return shaders.vertex;
}

// Which fragments share a subgroup depends on where a sweep ends, even if their shader has no side effects.
Ordering ordering_of(const Shaders& shaders) {
  Ordering ordering;
  for (const jit::Shader* shader : {shaders.vertex, shaders.tess_control, shaders.tess_evaluation, shaders.geometry,
                                    shaders.task, shaders.mesh, shaders.cluster_culling}) {
    ordering.geometry |= shader != nullptr && shader->info().side_effects;
  }
  const jit::ShaderInfo* fragment = shaders.fragment != nullptr ? &shaders.fragment->info() : nullptr;
  ordering.tiles = fragment != nullptr && fragment->side_effects;
  ordering.alone = ordering.geometry || ordering.tiles || (fragment != nullptr && fragment->observes_coverage);
  return ordering;
}

}  // namespace

// Works back from the last stage, whose record layout is known. `shape` is that of the primitives that leave it.
bool StateLinker::link_vertex_stages(const GraphicsState& state, Shape& shape) {
  const InputAssemblyState& assembly = state.input_assembly;
  const bool tessellates = shaders_.tess_evaluation != nullptr;
  if (shaders_.vertex == nullptr || tessellates != (assembly.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST))
    return false;
  program_.topology = make_topology(assembly.topology, assembly.patch_control_points, shaders_.geometry != nullptr,
                                    state.rasterization.provoking_last);
  uint32_t primitive_vertices = program_.topology.vertices;
  SlotSet outputs = program_.vertex_slots;
  if (shaders_.geometry != nullptr) {
    geometry_key_ = {passed_between(tessellates ? *shaders_.tess_evaluation : *shaders_.vertex, *shaders_.geometry),
                     outputs};
    outputs = geometry_key_.inputs;
  }
  if (tessellates) {
    const jit::ShaderInfo& control = shaders_.tess_control->info();
    const jit::ShaderInfo& evaluation = shaders_.tess_evaluation->info();
    const jit::TessellationMode mode = merge(control.tessellation, evaluation.tessellation);
    if (mode.domain == jit::TessellationDomain::Unspecified || mode.output_vertices == 0) return false;
    control_key_ = {passed_between(*shaders_.vertex, *shaders_.tess_control),
                    passed_between(*shaders_.tess_control, *shaders_.tess_evaluation),
                    kLevels | (control.primitive_outputs & evaluation.primitive_inputs), primitive_vertices,
                    mode.output_vertices};
    control_key_.patch_outputs.remove(0, slot::kTessLevelOuter);
    evaluation_key_ = {control_key_.outputs, control_key_.patch_outputs, outputs, mode.output_vertices,
                       mode.domain == jit::TessellationDomain::Triangles ? 1u : 0u};
    program_.tessellation = mode;
    program_.domain_origin = assembly.domain_origin;
    program_.control_words = control_key_.outputs.record_words();
    program_.patch_words = control_key_.patch_outputs.record_words();
    program_.evaluation_words = outputs.record_words();
    primitive_vertices = static_cast<uint32_t>(shape_of(mode));
    outputs = control_key_.inputs;
  }
  if (shaders_.geometry == nullptr) {
    shape = static_cast<Shape>(primitive_vertices);
  } else if (shaders_.geometry->info().input_vertices != primitive_vertices) {
    return false;
  }

  program_.vertex_words = outputs.record_words();
  vertex_key_ = {};
  vertex_key_.outputs = outputs;
  for (uint32_t left = shaders_.vertex->info().attribute_locations; left != 0; left &= left - 1) {
    int location = std::countr_zero(left);
    // An attribute of three or four 64-bit components fills the location after its own too.
    if (location != 0 && state.attributes[location].format == VK_FORMAT_UNDEFINED &&
        format_info(state.attributes[location - 1].format).texel_bytes > 16) {
      --location;
    }
    vertex_key_.attributes[location] = state.attributes[location];
    vertex_bindings_ = std::max(vertex_bindings_, state.attributes[location].binding + 1u);
  }
  return vertex_bindings_ <= jit::kMaxVertexBindings;
}

bool StateLinker::link_stages(const GraphicsState& state, const raster::RenderTargets& targets, Arena& arena) {
  shaders_ = active_shaders(state, source_);
  if (shaders_.fragment == nullptr && state.multisample.coverage_to_color && !state.rasterization.discard) {
    if (!empty_fragment_shader_) empty_fragment_shader_ = make_empty_fragment_shader();
    shaders_.fragment = empty_fragment_shader_.get();
  }
  const jit::Shader* last_shader = last_before_rasterization(shaders_);
  if (last_shader == nullptr) return false;
  const jit::ShaderInfo& last = last_shader->info();
  const jit::ShaderInfo* fragment = shaders_.fragment != nullptr ? &shaders_.fragment->info() : nullptr;
  program_ = {};
  program_.last_stage = &last;
  program_.queries = state.queries;
  program_.captures = state.feedback.active && source_ == Source::Vertices;
  vertex_bindings_ = 0;

  SlotSet wanted = kRasterized | slot_range(slot::kPointSize, 1);
  if (fragment != nullptr) wanted |= fragment->inputs | fragment->primitive_inputs;
  program_.vertex_slots = kPosition | (last.outputs & wanted);
  program_.primitive_slots = last.primitive_outputs & wanted;
  if (program_.captures) {
    for (const jit::FeedbackOutput& output : last.feedback_outputs) program_.vertex_slots.add(output.slot);
  }
  auto shape = static_cast<Shape>(std::clamp(last.output_primitive_vertices, 1u, 3u));
  if (source_ == Source::Mesh) {
    mesh_key_ = {program_.vertex_slots, program_.primitive_slots};
  } else if (!link_vertex_stages(state, shape)) {
    return false;
  }

  raster::DrawSetup& setup = program_.setup;
  connect_queries(setup, state.queries);
  std::ranges::copy(state.blend.constants, setup.blend_constants);
  raster::set_up_geometry(setup, shape, state.rasterization, state.viewport, program_.vertex_slots,
                          program_.primitive_slots, targets, arena);
  fragment_key_ = make_fragment_key(state, program_, fragment, targets);
  if (!raster::set_up_fragments(setup, fragment_key_, fragment, state.multisample, state.depth_stencil,
                                state.viewport.rate_image, targets, arena)) {
    shaders_.fragment = nullptr;
  }
  raster::set_up_coverage_rules(setup, fragment_key_, fragment, state.viewport, state.multisample, arena);
  program_.topology.marks_strips =
      setup.stippled && (program_.topology.kind == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
                         program_.topology.kind == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY);

  if (deterministic_) program_.ordering = ordering_of(shaders_);
  specialised_on_descriptors_ = false;
  push_constant_bytes_ = 0;
  for (const jit::Shader* shader : {shaders_.vertex, shaders_.tess_control, shaders_.tess_evaluation, shaders_.geometry,
                                    shaders_.task, shaders_.mesh, shaders_.cluster_culling, shaders_.fragment}) {
    if (shader == nullptr) continue;
    specialised_on_descriptors_ |= shader->specialises_on_descriptors();
    push_constant_bytes_ = std::max(push_constant_bytes_, shader->info().push_constant_bytes);
  }
  return true;
}

Routines StateLinker::choose_routines(const jit::BoundSets& sets) const {
  Routines routines;
  if (shaders_.vertex != nullptr) routines.vertex = &shaders_.vertex->vertex_routine(vertex_key_, sets);
  if (shaders_.tess_control != nullptr) {
    routines.tess_control = &shaders_.tess_control->tess_control_routine(control_key_, sets);
    routines.tess_evaluation = &shaders_.tess_evaluation->tess_evaluation_routine(evaluation_key_, sets);
  }
  if (shaders_.geometry != nullptr) routines.geometry = &shaders_.geometry->geometry_routine(geometry_key_, sets);
  if (shaders_.mesh != nullptr) routines.mesh = &shaders_.mesh->mesh_routine(mesh_key_, sets);
  if (shaders_.fragment == nullptr) return routines;
  if (const uint32_t rates = program_.setup.rates; rates != 0) {
    jit::FragmentKey key = fragment_key_;
    key.coarse = 1;
    routines.fragment = routines.fragment_coarse = &shaders_.fragment->fragment_routine(key, sets);
    if (!raster::has_fine_rate(rates)) return routines;
  }
  if (const raster::RateImage* image = program_.setup.rate_image) {
    jit::FragmentKey coarse = fragment_key_;
    jit::FragmentKey groups = fragment_key_;
    coarse.coarse = jit::FragmentKey::kImageRate;
    groups.sample_shading = jit::FragmentKey::kSampleGroups;
    if (image->has_large_fragments()) routines.fragment_coarse = &shaders_.fragment->fragment_routine(coarse, sets);
    if (image->has_sample_groups()) routines.fragment_groups = &shaders_.fragment->fragment_routine(groups, sets);
  }
  routines.fragment = &shaders_.fragment->fragment_routine(fragment_key_, sets);
  // The second routine changes the order of the vectors.
  if (routines.fragment->is_hot() && !program_.ordering.tiles) {
    jit::FragmentKey key = fragment_key_;
    key.whole_blocks = 1;
    routines.fragment_blocks = &shaders_.fragment->fragment_routine(key, sets);
    routines.fragment_blocks->compile_to_replace(*routines.fragment);
  }
  return routines;
}

const DrawContext& StateLinker::link(GraphicsState& state, Source source, const raster::RenderTargets& targets,
                                     Arena& arena, std::vector<jit::Routine*>& pending) {
  uint32_t changed = std::exchange(state.dirty, 0);
  if (context_.program == nullptr || source != source_) changed = dirty::kAll;
  source_ = source;
  const bool relink = (changed & ~(dirty::kSets | dirty::kPushConstants | dirty::kVertexBuffers)) != 0;
  if (relink && !link_stages(state, targets, arena)) return context_ = {};

  if (relink || ((changed & dirty::kSets) != 0 && specialised_on_descriptors_)) {
    const Routines routines = choose_routines(state.bindings.sets);
    if (relink || routines != program_.routines) {
      program_.routines = routines;
      program_.setup.fragment = routines.fragment;
      program_.setup.fragment_blocks = routines.fragment_blocks;
      program_.setup.fragment_coarse = routines.fragment_coarse;
      program_.setup.fragment_groups = routines.fragment_groups;
      context_.program = arena.make<Program>(program_);
      for (jit::Routine* routine :
           {routines.fragment, routines.fragment_coarse, routines.fragment_groups, routines.mesh, routines.geometry,
            routines.tess_evaluation, routines.tess_control, routines.vertex}) {
        if (routine != nullptr && !routine->ready() && std::ranges::find(pending, routine) == pending.end()) {
          pending.push_back(routine);
        }
      }
    }
  }
  if ((changed & dirty::kSets) != 0) context_.resources.sets = arena.make<jit::BoundSets>(state.bindings.sets);
  if (relink || (changed & dirty::kPushConstants) != 0) {
    const size_t bytes = std::clamp((push_constant_bytes_ + 15) & ~15u, 16u, jit::kMaxPushConstantBytes);
    auto* copy = arena.allocate_array<std::byte>(bytes, 16);
    std::memcpy(copy, state.bindings.push_constants, bytes);
    context_.resources.push_constants = copy;
  }
  if (relink || (changed & dirty::kVertexBuffers) != 0) {
    context_.vertex_buffers = arena.copy_array(state.vertex_buffers, vertex_bindings_).data();
  }
  return context_;
}

}  // namespace scoria::pipeline
