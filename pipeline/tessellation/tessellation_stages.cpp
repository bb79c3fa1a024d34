#include "pipeline/tessellation/tessellation_stages.h"

#include <algorithm>
#include <optional>

#include "pipeline/geometry_stage.h"

namespace scoria::pipeline {
namespace {

// Small patches are evaluated together until they have this many points. The largest patch makes a batch alone.
constexpr uint32_t kBatchPoints = 2048;
static_assert(kMaxPatternPoints <= raster::kMaxBatchVertices && kMaxPatternIndices <= 3 * raster::kMaxBatchPrimitives);

class Evaluator {
 public:
  Evaluator(Worker& worker, const DrawContext& draw, const jit::TessControlArgs& control)
      : worker_(worker), draw_(draw), program_(*draw.program), control_(control) {
    const jit::TessellationMode& mode = program_.tessellation;
    corners_ = mode.point_mode ? 1 : mode.domain == jit::TessellationDomain::Isolines ? 2 : 3;
    constexpr size_t kPoints = kMaxPatternPoints + jit::kLanes;
    u_ = worker.scratch.allocate_array<float>(kPoints, 64);
    v_ = worker.scratch.allocate_array<float>(kPoints, 64);
    patches_ = worker.scratch.allocate_array<uint32_t>(kPoints / 4);
    live_points_ = worker.scratch.allocate_array<uint8_t>(kPoints / 4);
    indices_ = worker.scratch.allocate_array<uint16_t>(size_t{raster::kMaxBatchPrimitives + jit::kLanes} * 3);
    ids_ = worker.scratch.allocate_array<uint32_t>(raster::kMaxBatchPrimitives);
    if (program_.routines.geometry != nullptr) {
      geometry_.emplace(worker, draw);
      geometry_inputs_ = worker.scratch_records(kMaxPatternPoints, program_.evaluation_words);
    }
  }

  void run(uint32_t patch) {
    for (; patch < control_.patch_count; ++patch) {
      const TessellationPattern& pattern =
          worker_.tessellator.tessellate(control_.patch_outputs + size_t{patch} * program_.patch_words);
      if (point_count_ != 0 && (point_count_ + pattern.u.size() > kBatchPoints ||
                                primitive_count_ + pattern.indices.size() / corners_ > raster::kMaxBatchPrimitives)) {
        flush();
        if (worker_.must_pause()) return worker_.defer([rest = *this, patch]() mutable { rest.run(patch); });
      }
      add(patch, pattern);
    }
    flush();
  }

 private:
  void add(uint32_t patch, const TessellationPattern& pattern) {
    if (pattern.point_count == 0) return;
    const auto points = static_cast<uint32_t>(pattern.u.size());
    const auto primitives = static_cast<uint32_t>(pattern.indices.size()) / corners_;
    std::ranges::copy(pattern.u, u_ + point_count_);
    std::ranges::copy(pattern.v, v_ + point_count_);
    std::fill_n(patches_ + point_count_ / 4, points / 4, patch);
    std::fill_n(live_points_ + point_count_ / 4, points / 4, uint8_t{4});
    std::ranges::transform(
        pattern.indices, indices_ + size_t{primitive_count_} * corners_,
        [first = static_cast<uint16_t>(point_count_)](uint16_t n) { return static_cast<uint16_t>(n + first); });
    std::fill_n(ids_ + primitive_count_, primitives, control_.primitive_ids[patch]);
    point_count_ += points;
    primitive_count_ += primitives;
    live_points_[point_count_ / 4 - 1] = static_cast<uint8_t>(4 - (points - pattern.point_count));
    program_.count(Statistic::TessEvaluationInvocations, pattern.point_count);
  }

  void flush() {
    if (point_count_ == 0) return;
    float* records = geometry_ ? geometry_inputs_ : worker_.output_records(program_, point_count_);
    const jit::TessEvaluationArgs args{.resources = draw_.resources,
                                       .inputs = control_.outputs,
                                       .patch_inputs = control_.patch_outputs,
                                       .primitive_ids = control_.primitive_ids,
                                       .u = u_,
                                       .v = v_,
                                       .patches = patches_,
                                       .live_points = live_points_,
                                       .records = records,
                                       .point_count = point_count_,
                                       .view_index = draw_.view_index};
    program_.routines.tess_evaluation->entry<jit::TessEvaluationFunction>()(&args);
    const PrimitiveList list{records, point_count_, indices_, ids_, primitive_count_};
    if (geometry_) {
      geometry_->run(list);
    } else {
      worker_.emit(draw_, list);
    }
    point_count_ = primitive_count_ = 0;
  }

  Worker& worker_;
  const DrawContext& draw_;
  const Program& program_;
  jit::TessControlArgs control_;
  std::optional<GeometryStage> geometry_;
  float* geometry_inputs_ = nullptr;
  uint32_t corners_;
  uint32_t point_count_ = 0;
  uint32_t primitive_count_ = 0;
  float* u_;
  float* v_;
  uint32_t* patches_;
  uint8_t* live_points_;
  uint16_t* indices_;
  uint32_t* ids_;
};

}  // namespace

void run_tessellation_stages(Worker& worker, const DrawContext& draw, const PrimitiveList& patches) {
  const Program& program = *draw.program;
  const jit::TessControlArgs control{
      .resources = draw.resources,
      .inputs = patches.vertices,
      .indices = patches.indices,
      .outputs = worker.scratch_records(patches.count * program.tessellation.output_vertices + jit::kLanes,
                                        program.control_words),
      .patch_outputs = worker.scratch_records(patches.count + jit::kLanes, program.patch_words),
      .patch_count = patches.count,
      .primitive_ids = patches.ids,
      .view_index = draw.view_index};
  program.routines.tess_control->entry<jit::TessControlFunction>()(&control);
  program.count(Statistic::TessControlPatches, patches.count);

  worker.tessellator.set_mode(program.tessellation, program.domain_origin);
  Evaluator(worker, draw, control).run(0);
}

}  // namespace scoria::pipeline
