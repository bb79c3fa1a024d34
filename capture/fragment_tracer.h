// Follows each fragment of a run through the rasterizer's own code, by drawing one primitive at a time with a
// fragment routine of its own in front of the real one. A primitive is drawn up to three times:
//   1. with no tests and no shader, which gives its samples and their depths;
//   2. for real, which gives their fates and leaves their values in the attachments;
//   3. with no tests and into nothing, which gives the shader's output for the samples that failed before it ran.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "capture/rows.h"
#include "capture/table_sink.h"
#include "capture/tally.h"
#include "rasterizer/coverage_rules.h"
#include "rasterizer/tap.h"
#include "shader_jit/abi/callable.h"

namespace scoria::capture {

// What the tracer must know of a draw that its setup does not say.
struct DrawTraits {
  bool repeatable = false;     // running the fragment shader more often changes nothing but its attachments
  bool shades_hidden = false;  // and it may run on samples that have failed their tests
  std::array<uint32_t, jit::kMaxColorAttachments> locations{};
};

struct BatchNotes {
  uint32_t first_instance = 0;
  uint32_t instance_primitives = 1;
  std::vector<uint8_t> covered;  // by primitive; tiles set these at the same time
};

// For one thread at a time.
class FragmentTracer {
 public:
  struct Job {
    const PassLayout& layout;
    const DrawTraits& traits;
    const raster::TappedRun& tile;
    BatchNotes& notes;
    TableSink* sink;  // null: only count
  };

  FragmentTracer();
  Tally trace(const Job& job);

 private:
  enum class Step : uint8_t { Rehearsal, Probe, Real, Hidden };

  struct Sample {
    FragmentHead head;
    uint32_t stencil_reference;
    bool failed;  // some test, which is yet to be named
    uint32_t outputs[jit::kMaxColorAttachments][4];
  };

  // The draw's setup, batch and run with a routine of the tracer's.
  struct Variant {
    raster::DrawSetup setup;
    raster::CoverageRules rules;
    raster::Batch batch;
  };

  template <jit::Routine* raster::DrawSetup::* kReal>
  static void routine(const void* arguments, jit::Callable* self);
  static void on_report(const jit::FragmentArgs* args, const jit::Quad* quads, const jit::ShadedQuads* report);

  void prepare(Variant& variant, bool counted, bool tested) const;
  void draw(Step step, const Variant& variant, std::span<raster::BinEntry> entries);
  void rehearse();
  void trace_primitive(raster::BinEntry& entry);
  void add_samples(const jit::FragmentArgs& args, const jit::Quad& quad);
  void mark_passed(const jit::Quad& quad);
  void shade(const jit::Routine& routine, jit::FragmentArgs args);
  void take_report(const jit::Quad* quads, const jit::ShadedQuads& report);
  Fate failed_test(const Sample& sample, const std::byte* before);
  void conclude(Sample& sample, const std::byte* before);
  void append_row(const Sample& sample);

  template <typename Visit>
  void for_each_sample(const jit::Quad& quad, uint32_t coverage, const Visit& visit);
  std::byte* texel(const Plane& plane, const FragmentHead& head) const;
  const raster::DrawSetup& setup() const { return *job_->tile.run.batch->setup; }

  const Job* job_ = nullptr;
  Step step_ = Step::Real;
  Tally tally_;
  Variant real_, untested_, rehearsed_;
  FragmentHead primitive_{};  // what the samples of the primitive in hand share
  std::vector<Sample> samples_;
  std::vector<uint32_t> places_;  // by sample, y and x in the tile: the place in `samples_` plus one, or 0
  std::vector<std::byte> saved_;
  std::vector<std::byte> nowhere_;  // stands for every colour attachment
  Bytes rows_;
};

}  // namespace scoria::capture
