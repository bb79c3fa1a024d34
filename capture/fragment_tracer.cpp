#include "capture/fragment_tracer.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/common/unaligned.h"
#include "core/format/texel_codec.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

using raster::kTileSize;

constexpr size_t kRowsPerTurn = size_t{256} << 10;  // in bytes

// A run that takes this long may have compiled a sampling routine, or have lost its core.
constexpr std::chrono::microseconds kTimeWorthRepeating{200};

thread_local FragmentTracer* current_tracer = nullptr;

class HostRoutine final : public jit::Routine {
 public:
  explicit HostRoutine(jit::Callable::Function function) : callable_{function} { entry_ = &callable_; }
  bool ready() const override { return true; }
  void prepare() override {}

 private:
  jit::Callable callable_;
};

void pass_every_test(const jit::FragmentArgs*, const jit::Quad*, uint32_t*, const float*, const uint32_t*) {}

struct Place {
  uint32_t x, y, sample;  // within the tile

  uint32_t index() const { return (sample * kTileSize + y) * kTileSize + x; }
};

// `bit` is one of Quad::coverage.
Place place_of(const jit::Quad& quad, uint32_t bit) {
  return {(quad.place & 60u) + (quad.place & 1u) * 2 + (bit & 1),
          quad.place / 64u * 4 + (quad.place & 2u) + (bit >> 1 & 1), bit / 4};
}

const raster::FragmentTests& tests_of(const raster::DrawSetup& setup) {
  return setup.has_late_tests ? setup.late : setup.early;
}

// Whether samples that pass the early tests can still be kept from the shader.
bool drops_survivors(const raster::DrawSetup& setup) {
  return setup.rules != nullptr && (setup.rules->representative || setup.rules->mask_after_tests != ~0u);
}

template <typename T>
bool passes(VkCompareOp op, T incoming, T stored) {
  return (op & (incoming < stored ? 1 : incoming == stored ? 2 : 4)) != 0;
}

uint64_t mixed(uint64_t digest, uint64_t word) {
  const uint64_t product = (digest ^ word) * 0x9e3779b97f4a7c15;
  return (product ^ product >> 29) * 0xbf58476d1ce4e5b9;
}

uint64_t mixed(uint64_t digest, std::span<const std::byte> bytes) {
  for (; bytes.size() >= 4; bytes = bytes.subspan(4)) digest = mixed(digest, load<uint32_t>(bytes.data()));
  for (const std::byte byte : bytes) digest = mixed(digest, std::to_integer<uint64_t>(byte));
  return digest;
}

// A depth as the attachment would hold it.
float as_stored(const FormatInfo& format, float depth) {
  return decode_texel(format, pack_depth(format.format, depth).bytes.data()).float32[0];
}

}  // namespace

FragmentTracer::FragmentTracer()
    : places_(size_t{jit::kMaxSamples} * kTileSize * kTileSize), nowhere_(sizeof(PackedTexel) * kTileSize * 4) {}

std::byte* FragmentTracer::texel(const Plane& plane, const FragmentHead& head) const {
  const jit::TileTarget& target = job_->tile.targets[plane.target];
  const Surface surface{.base = target.base,
                        .texel_bytes = plane.texel_bytes,
                        .row_pitch = static_cast<uint32_t>(target.row_pitch),
                        .sample_pitch = target.sample_pitch,
                        .tiled = true};
  return surface.texel(head.x % kTileSize, head.y % kTileSize, 0, std::min<uint32_t>(head.sample, plane.samples - 1));
}

template <typename Visit>
void FragmentTracer::for_each_sample(const jit::Quad& quad, uint32_t coverage, const Visit& visit) {
  for (; coverage != 0; coverage &= coverage - 1) {
    const uint32_t bit = std::countr_zero(coverage);
    if (const uint32_t place = places_[place_of(quad, bit).index()]) visit(samples_[place - 1], bit);
  }
}

template <jit::Routine* raster::DrawSetup::* kReal>
void FragmentTracer::routine(const void* arguments, jit::Callable* /*self*/) {
  const auto* args = static_cast<const jit::FragmentArgs*>(arguments);
  constexpr bool kCoarse = kReal == &raster::DrawSetup::fragment_coarse;
  FragmentTracer& self = *current_tracer;
  const bool reads_quads = self.step_ == Step::Probe || self.step_ == Step::Real;
  for (uint32_t i = 0; reads_quads && i < args->quad_count; ++i) {
    for (const jit::Quad& quad : kCoarse ? std::span(args->coarse_quads[i].block, 4) : std::span(args->quads + i, 1)) {
      self.step_ == Step::Probe ? self.add_samples(*args, quad) : self.mark_passed(quad);
    }
  }
  const jit::Routine* real = self.setup().*kReal;
  if (self.step_ != Step::Probe && real != nullptr) self.shade(*real, *args);
}

// A sample that has passed the early tests was discarded, unless the shader reports it.
void FragmentTracer::mark_passed(const jit::Quad& quad) {
  for_each_sample(quad, quad.coverage, [&](Sample& sample, uint32_t) {
    sample.failed = false;
    sample.head.fate = setup().fragment != nullptr ? Fate::Discarded : Fate::Written;
  });
}

void FragmentTracer::shade(const jit::Routine& routine, jit::FragmentArgs args) {
  args.tap = on_report;
  if (step_ == Step::Hidden) {
    std::ranges::fill(args.colors, jit::TileTarget{nowhere_.data(), 0, 0});
    args.late_tests = pass_every_test;
  }
  routine.entry<jit::FragmentFunction>()(&args);
}

void FragmentTracer::on_report(const jit::FragmentArgs*, const jit::Quad* quads, const jit::ShadedQuads* report) {
  if (current_tracer->step_ != Step::Rehearsal) current_tracer->take_report(quads, *report);
}

void FragmentTracer::add_samples(const jit::FragmentArgs& args, const jit::Quad& quad) {
  constexpr int kDepth = jit::PrimitiveSetup::kDepth;
  const jit::PrimitiveSetup& planes = args.setups[quad.setup];
  for (uint32_t left = quad.coverage; left != 0; left &= left - 1) {
    const Place place = place_of(quad, std::countr_zero(left));
    const float* position = args.sample_positions + place.sample * 2;
    const float dx = static_cast<float>(place.x) + (static_cast<float>(args.tile_x) - planes.origin_x + position[0]);
    const float dy = static_cast<float>(place.y) + (static_cast<float>(args.tile_y) - planes.origin_y + position[1]);
    const float depth = planes.at_origin[kDepth] + dx * planes.per_x[kDepth] + dy * planes.per_y[kDepth];
    Sample& sample = samples_.emplace_back();
    sample.head = primitive_;
    sample.head.x = static_cast<uint16_t>(args.tile_x + place.x);
    sample.head.y = static_cast<uint16_t>(args.tile_y + place.y);
    sample.head.sample = static_cast<uint8_t>(place.sample);
    sample.head.depth = std::min(std::max(depth, planes.depth_min), planes.depth_max);
    sample.stencil_reference = tests_of(setup()).faces[primitive_.flags & kFrontFacing].reference;
    sample.failed = true;
    places_[place.index()] = static_cast<uint32_t>(samples_.size());
  }
}

// Generated code calls this, so it must not throw.
void FragmentTracer::take_report(const jit::Quad* quads, const jit::ShadedQuads& report) {
  const auto& locations = job_->traits.locations;
  for (const Plane& plane : job_->layout.planes) {
    if (!plane.is_color() || locations[plane.target] >= jit::kMaxColorAttachments) continue;
    tally_.outputs |= (report.channels >> (locations[plane.target] * 4) & 15) << (plane.target * 4);
  }
  for (uint32_t q = 0; q < 4; ++q) {
    for_each_sample(quads[q], report.shaded[q], [&](Sample& sample, uint32_t bit) {
      if ((sample.head.flags & kShaded) != 0 || (step_ == Step::Hidden && !sample.failed)) return;
      const uint32_t lane = q * 4 + bit % 4;
      sample.head.flags |= kShaded;
      for (uint32_t left = tally_.outputs; left != 0; left &= left - 1) {
        const uint32_t i = std::countr_zero(left);
        sample.outputs[i / 4][i % 4] = report.colors[locations[i / 4]][i % 4][lane];
      }
      if (step_ == Step::Hidden) return;
      if (report.has_depth != 0 && setup().has_late_tests) sample.head.depth = report.depth[lane];
      if (report.has_stencil != 0 && setup().has_late_tests) sample.stencil_reference = report.stencil[lane];
      const bool masked = (report.masked[q] >> bit & 1) == 0;
      sample.head.fate = masked ? Fate::Masked : Fate::Written;
      sample.failed = !masked && (report.tested[q] >> bit & 1) == 0;
    });
  }
}

// The rasterizer has said that the sample failed. This only names the test, from the values that it met.
Fate FragmentTracer::failed_test(const Sample& sample, const std::byte* before) {
  const raster::FragmentTests& tests = tests_of(setup());
  float depth = 0;
  float incoming = 0;
  uint32_t stencil = 0;
  for (const Plane& plane : job_->layout.planes) {
    if (plane.target == kStencilTarget) stencil = std::to_integer<uint32_t>(*before);
    if (plane.target == kDepthTarget) {
      const FormatInfo& format = format_info(plane.attachment->surface.format);
      depth = decode_texel(format, before).float32[0];
      if (drops_survivors(setup())) incoming = as_stored(format, sample.head.depth);
      if (tests.depth_bounds &&
          (depth < as_stored(format, tests.min_depth) || depth > as_stored(format, tests.max_depth))) {
        tally_.stored_depth.add(depth);
        return Fate::FailedBounds;
      }
    }
    before += plane.texel_bytes;
  }
  const VkStencilOpState& face = tests.faces[sample.head.flags & kFrontFacing];
  const uint32_t mask = face.compareMask & 0xff;
  if (tests.stencil && !passes(face.compareOp, sample.stencil_reference & mask, stencil & mask)) {
    tally_.stored_stencil.add(static_cast<float>(stencil));
    return Fate::FailedStencil;
  }
  if (drops_survivors(setup()) && passes(tests.depth_compare, incoming, depth)) return Fate::Masked;
  tally_.failed_depth.add(sample.head.depth);
  tally_.stored_depth.add(depth);
  return Fate::FailedDepth;
}

// `before` holds the sample's texels from before the primitive, plane after plane.
void FragmentTracer::conclude(Sample& sample, const std::byte* before) {
  static constexpr uint64_t Counts::* kByFate[] = {&Counts::written,        &Counts::failed_bounds,
                                                   &Counts::failed_stencil, &Counts::failed_depth,
                                                   &Counts::discarded,      &Counts::masked};
  static_assert(std::size(kByFate) == static_cast<size_t>(Fate::Count));
  if (sample.failed) sample.head.fate = failed_test(sample, before);
  Counts& counts = tally_.counts;
  ++counts.fragments;
  ++(counts.*kByFate[static_cast<size_t>(sample.head.fate)]);
  const bool has_alpha = (tally_.outputs & 8) != 0;
  if (sample.head.fate == Fate::Written && has_alpha && std::bit_cast<float>(sample.outputs[0][3]) == 0) {
    ++counts.written_transparent;
  }
  tally_.x.add(sample.head.x);
  tally_.y.add(sample.head.y);
  const FragmentHead& head = sample.head;
  const uint64_t place = uint64_t{head.layer} << 32 | uint64_t{head.y} << 16 | head.x;
  uint64_t digest = mixed(0, place << 16 | head.sample << 8 | static_cast<uint8_t>(head.fate));
  bool changed_color = false;
  bool has_nan = false;
  for (const Plane& plane : job_->layout.planes) {
    const std::byte* const after = texel(plane, head);
    const bool changed = std::memcmp(before, after, plane.texel_bytes) != 0;
    if (head.fate == Fate::Written && plane.is_color()) {
      for (const uint32_t word : sample.outputs[plane.target])
        has_nan |= plane.holds_floats && std::isnan(std::bit_cast<float>(word));
    }
    // What a draw leaves alone may be undefined.
    if (changed || (head.fate == Fate::Written && plane.is_color())) digest = mixed(digest, {after, plane.texel_bytes});
    before += plane.texel_bytes;
    if (plane.is_color()) {
      changed_color |= changed;
    } else {
      (plane.target == kDepthTarget ? counts.changed_depth : counts.changed_stencil) += changed ? 1 : 0;
    }
  }
  counts.changed_color += changed_color ? 1 : 0;
  tally_.digest += digest;
  if (!has_nan) return;
  ++counts.written_nan;
  tally_.first_nan = std::min(tally_.first_nan, place);
}

void FragmentTracer::append_row(const Sample& sample) {
  rows_.resize(rows_.size() + job_->layout.row_bytes);
  uint8_t* row = rows_.data() + rows_.size() - job_->layout.row_bytes;
  std::memcpy(row, &sample.head, kFragmentHeadBytes);
  for (const Plane& plane : job_->layout.planes) {
    if (plane.is_color()) std::memcpy(row + plane.output_offset, sample.outputs[plane.target], kOutputBytes);
    std::memcpy(row + plane.after_offset, texel(plane, sample.head), plane.texel_bytes);
  }
}

void FragmentTracer::prepare(Variant& variant, bool counted, bool tested) const {
  static auto* const fine_routine = new HostRoutine(routine<&raster::DrawSetup::fragment>);
  static auto* const coarse_routine = new HostRoutine(routine<&raster::DrawSetup::fragment_coarse>);
  static auto* const group_routine = new HostRoutine(routine<&raster::DrawSetup::fragment_groups>);
  raster::DrawSetup& copy = variant.setup = setup();
  copy.tap = nullptr;
  copy.fragment = fine_routine;
  copy.fragment_coarse = coarse_routine;
  copy.fragment_groups = group_routine;
  if (setup().fragment == nullptr) {
    copy.rates = 0;
    copy.rate_image = nullptr;
  }
  copy.fragment_blocks = nullptr;
  if (!counted) copy.samples_passed = copy.fragment_invocations = nullptr;
  if (!tested) copy.early = copy.late = {};
  if (!tested && drops_survivors(copy)) {
    variant.rules = *copy.rules;
    variant.rules.representative = false;
    variant.rules.mask_after_tests = ~0u;
    copy.rules = &variant.rules;
  }
  variant.batch = *job_->tile.run.batch;
  variant.batch.setup = &copy;
}

void FragmentTracer::draw(Step step, const Variant& variant, std::span<raster::BinEntry> entries) {
  step_ = step;
  job_->tile.render(
      {nullptr, &variant.batch, entries.data(), static_cast<uint32_t>(entries.size()), job_->tile.run.tile});
}

// Times the run as it is drawn without a capture, and undoes it.
void FragmentTracer::rehearse() {
  const raster::TappedRun& tile = job_->tile;
  const Box& area = job_->layout.area;
  const auto blocks = [](uint32_t end, uint32_t first) { return (std::min<uint32_t>(end - first, kTileSize) + 3) / 4; };
  const auto for_each_row = [&](const auto& visit) {
    for (const Plane& plane : job_->layout.planes) {
      const jit::TileTarget& target = tile.targets[plane.target];
      const size_t bytes = size_t{blocks(area[0] + area[2], tile.x)} * 16 * plane.texel_bytes;
      for (uint32_t sample = 0; sample < plane.samples; ++sample) {
        for (uint32_t row = 0; row < blocks(area[1] + area[3], tile.y); ++row) {
          visit(target.base + sample * target.sample_pitch + row * target.row_pitch, bytes);
        }
      }
    }
  };
  saved_.clear();
  for_each_row([&](const std::byte* row, size_t bytes) { saved_.insert(saved_.end(), row, row + bytes); });
  prepare(rehearsed_, false, true);
  if (setup().fragment == nullptr) rehearsed_.setup.fragment = nullptr;
  const auto time_once = [&] {
    const auto time = time_of([&] { draw(Step::Rehearsal, rehearsed_, {tile.run.entries, tile.run.count}); });
    const std::byte* saved = saved_.data();
    for_each_row([&](std::byte* row, size_t bytes) {
      std::memcpy(row, saved, bytes);
      saved += bytes;
    });
    return time;
  };
  const std::chrono::nanoseconds first = time_once();
  tally_.time += first < kTimeWorthRepeating ? first : std::min(first, time_once());
}

void FragmentTracer::trace_primitive(raster::BinEntry& entry) {
  BatchNotes& notes = job_->notes;
  primitive_ = {.layer = static_cast<uint16_t>(job_->tile.layer),
                .instance = notes.first_instance + entry.primitive / notes.instance_primitives,
                .primitive = entry.primitive_id,
                .flags = (entry.flags & raster::BinEntry::kFrontFacing) != 0 ? kFrontFacing : uint8_t{0}};
  draw(Step::Probe, untested_, {&entry, 1});
  if (samples_.empty()) return;
  if (std::atomic_ref(notes.covered[entry.primitive]).exchange(1, std::memory_order_relaxed) == 0) {
    ++tally_.counts.rasterized;
  }

  saved_.clear();
  for (const Sample& sample : samples_) {
    for (const Plane& plane : job_->layout.planes) {
      const std::byte* value = texel(plane, sample.head);
      saved_.insert(saved_.end(), value, value + plane.texel_bytes);
    }
  }
  if (job_->traits.repeatable) {
    draw(Step::Real, real_, {&entry, 1});
  } else {
    tally_.time += time_of([&] { draw(Step::Real, real_, {&entry, 1}); });
  }
  const auto is_hidden = [](const Sample& sample) { return sample.failed && (sample.head.flags & kShaded) == 0; };
  if (job_->sink != nullptr && job_->traits.shades_hidden && std::ranges::any_of(samples_, is_hidden)) {
    draw(Step::Hidden, untested_, {&entry, 1});
  }

  const size_t saved_bytes = saved_.size() / samples_.size();
  for (size_t i = 0; i < samples_.size(); ++i) {
    Sample& sample = samples_[i];
    conclude(sample, saved_.data() + i * saved_bytes);
    if (job_->sink != nullptr) append_row(sample);
    places_[Place{sample.head.x - job_->tile.x, sample.head.y - job_->tile.y, sample.head.sample}.index()] = 0;
  }
  samples_.clear();
}

Tally FragmentTracer::trace(const Job& job) {
  job_ = &job;
  current_tracer = this;
  tally_ = {};
  if (job.traits.repeatable) rehearse();
  prepare(real_, true, true);
  prepare(untested_, false, false);
  const std::span entries(job.tile.run.entries, job.tile.run.count);
  for (raster::BinEntry& entry : entries) {
    trace_primitive(entry);
    if (rows_.empty() || (rows_.size() < kRowsPerTurn && &entry != &entries.back())) continue;
    job.sink->append(rows_);
    rows_.clear();
  }
  return tally_;
}

}  // namespace scoria::capture
