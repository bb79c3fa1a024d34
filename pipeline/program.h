// A draw's shaders linked to each other and to its state: the layout of each stage's records, and its routines.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/arena.h"
#include "core/base/settings.h"
#include "pipeline/graphics_state.h"
#include "pipeline/primitive_assembly.h"
#include "rasterizer/draw_setup.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/shader.h"

namespace scoria::pipeline {

// Where a draw's primitives start.
enum class Source : uint8_t { Vertices, Mesh };

struct Routines {
  jit::Routine* vertex = nullptr;
  jit::Routine* tess_control = nullptr;
  jit::Routine* tess_evaluation = nullptr;
  jit::Routine* geometry = nullptr;
  jit::Routine* mesh = nullptr;
  jit::Routine* fragment = nullptr;
  jit::Routine* fragment_blocks = nullptr;
  jit::Routine* fragment_coarse = nullptr;
  jit::Routine* fragment_groups = nullptr;

  friend bool operator==(const Routines&, const Routines&) = default;
};

// What SCORIA_DETERMINISTIC asks of a draw.
struct Ordering {
  bool alone = false;     // it shares no sweep with another draw, and its sweeps end at fixed places
  bool geometry = false;  // the stages before rasterization run on one thread
  bool tiles = false;     // so do its tiles
};

struct Program {
  Routines routines;
  Topology topology;
  // Record sizes in words. Those of the last stage are in `setup`.
  uint32_t vertex_words = 0;
  uint32_t control_words = 0;
  uint32_t patch_words = 0;
  uint32_t evaluation_words = 0;
  jit::TessellationMode tessellation;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;

  const jit::ShaderInfo* last_stage = nullptr;  // before rasterization
  jit::SlotSet vertex_slots;                    // the layouts of its records
  jit::SlotSet primitive_slots;
  bool captures = false;  // transform feedback is active
  Ordering ordering;
  QueryCounters queries;
  raster::DrawSetup setup;

  void count(Statistic statistic, uint64_t amount) const {
    if (queries.statistics != nullptr) queries.statistics[static_cast<size_t>(statistic)] += amount;
  }
};

// What the work of one draw needs to know of it, for one view.
struct DrawContext {
  const Program* program = nullptr;
  jit::Resources resources;
  const jit::VertexBuffer* vertex_buffers = nullptr;
  uint32_t view_index = 0;
};

// Calls `function` with a copy of `draw` for each view of the pass.
template <typename Function>
void for_each_view(const raster::RenderTargets& targets, DrawContext draw, const Function& function) {
  for (uint32_t views = std::max(targets.view_mask, 1u); views != 0; views &= views - 1) {
    draw.view_index = std::countr_zero(views);
    function(draw);
  }
}

// Turns GraphicsState into snapshots that outlive it, copying only what changed since the last draw.
class StateLinker {
 public:
  // The arena has been reset, or the targets have changed.
  void forget() { context_ = {}; }

  // The program is null if the bound shaders cannot draw from `source`. Routines that are not ready yet are added
  // to `pending`. Clears `state.dirty`.
  const DrawContext& link(GraphicsState& state, Source source, const raster::RenderTargets& targets, Arena& arena,
                          std::vector<jit::Routine*>& pending);

 private:
  bool link_stages(const GraphicsState& state, const raster::RenderTargets& targets, Arena& arena);
  bool link_vertex_stages(const GraphicsState& state, raster::Shape& shape);
  Routines choose_routines(const jit::BoundSets& sets) const;

  const bool deterministic_ = settings().deterministic;
  DrawContext context_;
  Source source_ = Source::Vertices;
  Shaders shaders_;  // those that run
  std::shared_ptr<jit::Shader> empty_fragment_shader_;
  Program program_;
  bool specialised_on_descriptors_ = false;
  uint32_t push_constant_bytes_ = 0;
  uint32_t vertex_bindings_ = 0;
  jit::VertexKey vertex_key_;
  jit::TessControlKey control_key_;
  jit::TessEvaluationKey evaluation_key_;
  jit::GeometryKey geometry_key_;
  jit::MeshKey mesh_key_;
  jit::FragmentKey fragment_key_;
};

}  // namespace scoria::pipeline
