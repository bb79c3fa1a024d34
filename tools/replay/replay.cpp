#include "tools/replay/replay.h"

#include <bit>
#include <cstdlib>
#include <mutex>

#include "core/common/error.h"
#include "core/cpu/float_mode.h"
#include "mesh/mesh_draw.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/abi/compute.h"
#include "shader_jit/abi/stage_name.h"
#include "tools/exit_code.h"
#include "tools/inspect/field_lookup.h"
#include "tools/os/variables.h"
#include "tools/replay/primitive_tap.h"
#include "tools/replay/state.h"

namespace scoria::tools {
namespace {

// The user's settings are for the program that was captured.
bool clear_settings() {
  for (const char* name :
       {"SCORIA_CHECK", "SCORIA_TIMEOUT", "SCORIA_SUBGROUP_SIZE", "SCORIA_DUMP", "SCORIA_TRACE", "SCORIA_COMPILE"})
    unset_variable(name);
  set_variable("SCORIA_CACHE", "off");
  set_variable("SCORIA_DETERMINISTIC", "1");
  return false;
}

VkShaderStageFlagBits stage_named(std::string_view name) {
  for (uint32_t bit = 1; bit < VK_SHADER_STAGE_FLAG_BITS_MAX_ENUM; bit <<= 1) {
    if (jit::stage_name(static_cast<VkShaderStageFlagBits>(bit)) == name)
      return static_cast<VkShaderStageFlagBits>(bit);
  }
  return VK_SHADER_STAGE_ALL;
}

[[noreturn]] void refuse(const Command& command, const std::string& reason) {
  throw Failure(kBadFile, command.name.text() + " cannot be run again: " + reason);
}

raster::RenderTargets targets_of(const capture::PassBegin& pass, std::optional<uint32_t> layer) {
  const auto [x, y, width, height] = pass.area;
  if (std::max(x + width, y + height) > raster::kMaxFramebufferSize)
    throw Failure(kBadFile, "the capture is damaged: a pass is too large");
  return {.area = {{static_cast<int32_t>(x), static_cast<int32_t>(y)}, {width, height}},
          .layers = pass.layers,
          .view_mask = pass.view_mask == 0 || !layer ? pass.view_mask : 1u << *layer % 32};
}

}  // namespace

class Replay::Watch : jit::Watch {
 public:
  Watch(const Resources& resources, const Audience& audience, pipeline::Bindings& bindings,
        const PrimitiveTap* tap = nullptr)
      : jit::Watch{.visit = on_visit},
        tap_(tap),
        resources_(resources),
        audience_(audience),
        stage_(stage_named(audience.stage)) {
    resources.bind(bindings);
    bindings.sets.watch = this;
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  static uint64_t on_visit(jit::Probe* probe, const jit::Site* site, uint64_t lanes, uint32_t vector,
                           uint64_t scalar) noexcept {
    const auto& self = *static_cast<const Watch*>(probe->sets->watch);
    if (site->kind == jit::SiteKind::Address) return self.reachable(*probe, *site, lanes);
    if (site->stage != self.stage_) return 0;
    const std::lock_guard lock(self.mutex_);
    try {
      if (!self.error_)
        self.audience_.hear(
            {*probe, *site, lanes, vector, scalar, self.resources_, self.tap_ != nullptr ? self.tap_->pieces() : 0});
    } catch (...) {
      self.error_ = std::current_exception();
    }
    return 0;
  }

  uint64_t reachable(jit::Probe& probe, const jit::Site& site, uint64_t lanes) const {
    probe.range[0] = probe.range[1] = 0;
    for (uint64_t left = lanes; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const uint64_t address = uint64_t{probe.row(1)[lane]} << 32 | probe.row(0)[lane];
      const std::span buffer = resources_.buffer_at(address);
      if (buffer.empty() || address + site.bytes > reinterpret_cast<uintptr_t>(buffer.data()) + buffer.size())
        lanes &= ~(uint64_t{1} << lane);
    }
    return lanes;
  }

  const PrimitiveTap* tap_;
  const Resources& resources_;
  const Audience& audience_;
  uint32_t stage_;
  mutable std::mutex mutex_;
  mutable std::exception_ptr error_;
};

Replay::Replay(const capture::Capture& capture, Modules& modules)
    : capture_(capture), modules_(modules), context_(clear_settings()) {}

const ModuleIndex& Replay::module_of(const Command& command, uint32_t shader) {
  const ModuleIndex* const module = modules_.of(shader);
  if (module == nullptr)
    refuse(command, "the capture lacks its SPIR-V, being from an earlier release or cut by --max-mb");
  return *module;
}

jit::Shader* Replay::shader(const Command& command, std::string_view stage, Resources& resources,
                            const Audience& audience) {
  const uint32_t id = shader_of(capture_, command, stage);
  if (id == 0) return nullptr;
  const capture::Shader& captured = capture_.shader(id);
  const ModuleIndex& module = module_of(command, id);
  if (captured.uses_heaps) refuse(command, "a capture does not hold descriptor heaps");
  if (jit::compile_options().watches()) refuse(command, "SCORIA_CHECK or SCORIA_TIMEOUT is set");

  std::vector<VkSpecializationMapEntry> entries;
  std::vector<uint8_t> data;
  for (const capture::Constant& constant : captured.constants) {
    entries.push_back({constant.id, static_cast<uint32_t>(data.size()), constant.bytes.size()});
    data.insert(data.end(), constant.bytes.begin(), constant.bytes.end());
  }
  const VkSpecializationInfo specialization = {static_cast<uint32_t>(entries.size()), entries.data(), data.size(),
                                               data.data()};
  const jit::Stepping stepping = stage == audience.stage ? audience.stepping : jit::Stepping::Outputs;
  Hasher key;
  key.add(id).add(stepping);
  std::vector<const jit::SetLayout*> layouts;
  for (const jit::SetLayout& layout : resources.layouts()) key.add_range(*layouts.emplace_back(&layout));
  std::shared_ptr<jit::Shader>& made = shaders_[key.finish()];
  try {
    const FloatMode mode;
    if (!made) {
      made = jit::Shader::create({.spirv = module.words(),
                                  .stage = stage_named(stage),
                                  .entry_point = captured.entry_point.c_str(),
                                  .specialization = &specialization,
                                  .set_layouts = layouts,
                                  .subgroup_size = captured.subgroup_size,
                                  .view_index_is_device_index = captured.view_index_is_device_index,
                                  .stepping = stepping});
    }
  } catch (const Error& error) {
    refuse(command, error.what());
  }
  if (made->info().ray_queries != 0) refuse(command, "it has ray queries");
  resources.fill(made->info());
  return made.get();
}

void Replay::render(const raster::RenderTargets& targets, FunctionRef<void()> draw) {
  const FloatMode mode;
  try {
    context_.begin_rendering(targets);
    draw();
    context_.end_rendering();
    context_.schedule().wait();
  } catch (...) {
    context_.abandon();
    throw;
  }
}

pipeline::GraphicsState Replay::state_of(const Command& command, Resources& resources) const {
  pipeline::GraphicsState state = restore_state(capture_.state(command.draw->state), *command.draw);
  resources.bind_vertices(state);
  return state;
}

// A list of indices names the vertices, and leaves BaseVertex as it was.
void Replay::run_vertices(const Command& command, std::span<const uint32_t> vertices, uint32_t instance, uint32_t layer,
                          const Audience& audience) {
  Resources resources = resources_of(command);
  pipeline::GraphicsState state = state_of(command, resources);
  state.shaders.vertex = shader(command, "vertex", resources, audience);
  state.input_assembly = {VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
  state.rasterization.discard = true;
  pipeline::Draw draw = restore_draw(*command.draw);
  if (!std::exchange(draw.indexed, true)) draw.vertex_offset = static_cast<int32_t>(draw.first);
  std::vector<uint32_t> indices(vertices.begin(), vertices.end());
  for (uint32_t& index : indices) index -= static_cast<uint32_t>(draw.vertex_offset);
  state.index_buffer = {reinterpret_cast<const std::byte*>(indices.data()), vertices.size_bytes()};
  draw.first = 0;
  draw.count = static_cast<uint32_t>(indices.size());
  draw.instance_count = std::min(draw.instance_count, instance - draw.first_instance + 1);
  const Watch watch(resources, audience, state.bindings);
  render(targets_of(*capture_.pass(command.draw->pass).begin, layer), [&] { context_.draw(state, draw); });
  watch.rethrow();
}

void Replay::run_draw(const Command& command, const std::optional<FragmentPlace>& place, const Audience& audience) {
  const capture::State& captured = capture_.state(command.draw->state);
  for (const capture::Group& group : captured.groups) {
    if (place && group.name == "inUse" && !group.fields.empty())
      refuse(command, "a capture does not hold its " + group.fields[0].name);
  }
  Resources resources = resources_of(command);
  pipeline::GraphicsState state = state_of(command, resources);
  const auto make = [&](VkShaderStageFlagBits stage) {
    return shader(command, jit::stage_name(stage), resources, audience);
  };
  state.shaders = {make(VK_SHADER_STAGE_VERTEX_BIT),
                   make(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT),
                   make(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT),
                   make(VK_SHADER_STAGE_GEOMETRY_BIT),
                   make(VK_SHADER_STAGE_TASK_BIT_EXT),
                   make(VK_SHADER_STAGE_MESH_BIT_EXT),
                   nullptr,
                   place ? make(VK_SHADER_STAGE_FRAGMENT_BIT) : nullptr};
  if (shader_of(capture_, command, jit::stage_name(VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI)) != 0)
    refuse(command, "it culls clusters");
  state.rasterization.discard |= !place;

  const capture::PassBegin& pass = *capture_.pass(command.draw->pass).begin;
  raster::RenderTargets targets = targets_of(pass, place ? std::optional(place->layer) : std::nullopt);
  PrimitiveTap tap(place.value_or(FragmentPlace()));
  if (place) targets.tap = &tap;
  // A depth bias is in units of the attachment's format.
  std::optional<Pages> depths;
  const auto depth = std::ranges::find(pass.attachments, "depth", &capture::Attachment::slot);
  if (state.rasterization.depth_bias.enable && depth != pass.attachments.end()) {
    const ImageLayout layout({.format = format_named(depth->before.format),
                              .extent = {pass.area[0] + pass.area[2], pass.area[1] + pass.area[3], 1},
                              .layers = pass.layers,
                              .samples = state.multisample.samples});
    targets.depth = {layout.surface(depths.emplace(layout.size()).data(), VK_IMAGE_ASPECT_DEPTH_BIT, 0)};
  }
  const Watch watch(resources, audience, state.bindings, place ? &tap : nullptr);
  const FieldLookup fields(command.draw->parameters);
  const mesh::GroupDraw groups = {{fields.word("groupCountX"), fields.word("groupCountY"), fields.word("groupCountZ")},
                                  fields.word("firstTask"),
                                  fields.word("drawIndex")};
  render(targets, [&] {
    fields.has("groupCountX") ? mesh::draw_mesh_tasks(context_, state, groups)
                              : context_.draw(state, restore_draw(*command.draw));
  });
  watch.rethrow();
}

std::array<uint32_t, 3> Replay::workgroup_size(const Command& command, const Audience& audience) {
  Resources resources = resources_of(command);
  const jit::Shader* const made = shader(command, audience.stage, resources, audience);
  return made != nullptr ? std::to_array(made->info().workgroup_size) : std::array{1u, 1u, 1u};
}

void Replay::run_workgroups(const Command& command, uint64_t first, FunctionRef<bool()> goes_on,
                            const Audience& audience) {
  Resources resources = resources_of(command);
  jit::Shader* const heard = shader(command, "compute", resources, audience);
  if (heard == nullptr) refuse(command, "it has no compute shader");
  const Audience nobody = {"", jit::Stepping::Outputs, [](const Report&) {}};
  const pipeline::Dispatch dispatch = restore_dispatch(*command.dispatch);
  const uint64_t row = dispatch.count[0];
  const uint64_t plane = row * dispatch.count[1];
  const auto run = [&](jit::Shader& compute, const Audience& listener, uint64_t from,
                       FunctionRef<bool(uint64_t)> wants) {
    pipeline::Bindings bindings;
    const Watch watch(resources, listener, bindings);
    const FloatMode mode;
    jit::ComputeArgs args = {.resources = {&bindings.sets, bindings.push_constants}};
    if (&listener == &nobody &&
        compute.workgroups_commute(args.resources, std::to_array(dispatch.base), std::to_array(dispatch.count)))
      return;
    std::ranges::copy(dispatch.base, args.base);
    std::ranges::copy(dispatch.count, args.count);
    jit::Routine& routine = compute.compute_routine(bindings.sets);
    routine.prepare();
    for (uint64_t group = from; plane != 0 && group / plane < dispatch.count[2] && wants(group); ++group) {
      args.first[0] = static_cast<uint32_t>(group % row);
      args.first[1] = static_cast<uint32_t>(group % plane / row);
      args.first[2] = static_cast<uint32_t>(group / plane);
      args.length = 1;
      routine.entry<jit::ComputeFunction>()(&args);
      watch.rethrow();
    }
  };
  if (first != 0)
    run(*shader(command, "compute", resources, nobody), nobody, 0, [&](uint64_t group) { return group < first; });
  run(*heard, audience, first, [&](uint64_t group) { return group == first || goes_on(); });
}

}  // namespace scoria::tools
