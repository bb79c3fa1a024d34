#include "icd/observers/checks/inspector.h"

#include <algorithm>
#include <charconv>

#include "core/base/hash.h"
#include "core/common/error.h"
#include "icd/base/failure.h"
#include "icd/device/device.h"
#include "icd/observers/checks/descriptor_state.h"
#include "icd/observers/checks/shader_findings.h"
#include "icd/observers/checks/tracking.h"
#include "icd/pipeline/pipeline.h"
#include "icd/recording/executor.h"

namespace scoria::icd {
namespace {

// Past this many, lines are published before their submit ends, and are in order only within each batch.
constexpr size_t kMostHeldPrints = 1 << 16;

thread_local Inspector* current_inspector = nullptr;

[[noreturn]] void stop(const void* /*args*/) {
  throw Error(VK_ERROR_DEVICE_LOST, "a submit has run out of time, and is stopped");
}

// Legal if some stage says so, by itself or by leaving it to the device.
void apply_behaviours(const Record& pipeline, Robustness& robustness) {
  constexpr uint32_t kDefault = 1u << VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT;
  constexpr uint32_t kRobust2 = 1u << VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
  constexpr uint32_t kRobust = 1u << VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS | kRobust2;
  const auto apply = [&](Robust kind, bool& legal) {
    const uint32_t asked = pipeline.behaviours[static_cast<size_t>(kind)];
    legal = (asked & kRobust) != 0 || (legal && (asked & kDefault) != 0);
  };
  apply(Robust::StorageBuffers, robustness.storage_buffers);
  apply(Robust::UniformBuffers, robustness.uniform_buffers);
  apply(Robust::VertexInputs, robustness.vertex_inputs);
  apply(Robust::Images, robustness.images);
  robustness.indices |= (pipeline.behaviours[static_cast<size_t>(Robust::VertexInputs)] & kRobust2) != 0;
}

VkShaderStageFlags rasterized_stages(const pipeline::GraphicsState& state) {
  if (state.rasterization.discard) return 0;
  return VK_SHADER_STAGE_MESH_BIT_EXT | (state.shaders.geometry          ? VK_SHADER_STAGE_GEOMETRY_BIT
                                         : state.shaders.tess_evaluation ? VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT
                                                                         : VK_SHADER_STAGE_VERTEX_BIT);
}

}  // namespace

DrawPlace DrawWatch::place() const {
  DrawPlace result = scope->place;
  result.position = position;
  return result;
}

Inspector* Inspector::current() { return current_inspector; }

Inspector::Inspector(Executor& executor, DeviceChecks& checks)
    : executor_(executor), checks_(checks), deadline_(settings().timeout_seconds, executor.device().monitor()) {}

void Inspector::begin_submit() {
  scope_.reset();
  current_inspector = this;
  deadline_.start();
}

void Inspector::end_submit() {
  current_inspector = nullptr;
  deadline_.cancel();
  throw_if_expired();
  publish();
}

void Inspector::throw_if_expired() const {
  if (expired()) stop(nullptr);
}

void Inspector::abandon() noexcept {
  current_inspector = nullptr;
  try {
    deadline_.cancel();
    publish();
    if (expired()) report_timeout();
  } catch (...) {
    report_current_exception();
  }
  watches_.clear();
}

void Inspector::report_timeout() {
  std::array<char, 32> seconds{};
  std::to_chars(seconds.data(), &seconds.back(), settings().timeout_seconds, std::chars_format::general, 7);
  Finding finding = {.check = "timeout", .bound = seconds.data()};
  finding.message = "the submit has run for longer than SCORIA_TIMEOUT=" + finding.bound;
  if (overrun_) {
    finding.message += overrun_->in_loop ? ", and a shader is still in this loop" : ", and a shader is still running";
    finding.shader = overrun_->shader;
    finding.place = overrun_->place;
  } else {
    finding.place = current_place(executor_, Action::Other);
  }
  checks_.add(Hasher().add_string(finding.check).finish().low, finding, 1);
}

const std::shared_ptr<const DrawScope>& Inspector::current_scope(Action action) {
  const QueueActivity& activity = queue_activity();
  const uint64_t labels = activity.queue_labels.changes() + activity.command_labels.changes();
  const BoundObjects& bound = executor_.state().objects;
  if (scope_ && scope_->place.action == action && labels == scope_labels_ && bound == scope_objects_ &&
      scope_->place.position.command_buffer == executor_.position().command_buffer) {
    return scope_;
  }
  DrawScope scope = {current_place(executor_, action), checks_.robustness()};
  const Pipeline* pipeline = bound.pipelines[bind_point_of(action)];
  if (pipeline && action != Action::Other && checks_enabled()) {
    const Inventory::Reader inventory;
    if (const Record* record = inventory->find(*pipeline)) {
      apply_behaviours(*record, scope.robustness);
      scope.place.objects.insert(scope.place.objects.begin() + 1, record->modules.begin(), record->modules.end());
    }
  }
  scope_labels_ = labels;
  scope_objects_ = bound;
  return scope_ = std::make_shared<DrawScope>(std::move(scope));
}

// A set with a variable count, or one near the end of its descriptor buffer, is shorter than its layout.
void Inspector::measure_sets(const jit::BoundSets& sets, DrawWatch& watch) const {
  std::ranges::fill(watch.set_bytes, UINT32_MAX);
  const Inventory::Reader inventory;
  for (uint32_t set = 0; set < jit::kMaxDescriptorSets; ++set) {
    const std::byte* memory = sets.memory[set];
    if (!memory) continue;
    const auto limit_to = [&](Bytes bytes) {
      const uint64_t offset = reinterpret_cast<uintptr_t>(memory) - reinterpret_cast<uintptr_t>(bytes.data());
      if (offset <= bytes.size())
        watch.set_bytes[set] = static_cast<uint32_t>(std::min<uint64_t>(bytes.size() - offset, UINT32_MAX));
    };
    for (const Bytes buffer : executor_.state().descriptor_buffers) {
      if (memory < buffer.data() + buffer.size()) limit_to(buffer);
    }
    const auto record = inventory->holder(VK_OBJECT_TYPE_DESCRIPTOR_SET, {memory, size_t{0}});
    if (record && record->bytes.data() == memory) limit_to(record->bytes);
  }
}

const DrawWatch& Inspector::begin_action(Action action) {
  throw_if_expired();
  jit::BoundSets& sets = executor_.state().bindings(bind_point_of(action)).sets;
  DrawWatch& watch = watches_.emplace_back();
  static_cast<jit::Watch&>(watch) = {visit_site, resolve_descriptor, &deadline_.expired(), stop,
                                     checks_enabled() ? structure_exists : nullptr};
  watch.inspector = this;
  watch.scope = current_scope(action);
  watch.position = executor_.position();
  watch.sequence = ++sequence_;
  watch.rasterized_stage = rasterized_stages(executor_.state().graphics);
  if (checks_enabled()) measure_sets(sets, watch);
  sets.watch = &watch;
  executor_.state().graphics.dirty |= pipeline::dirty::kSets;
  return watch;
}

void Inspector::note_command(Action action, uint64_t kind, Finding finding, uint64_t count) {
  note_at(executor_.position(), action, kind, std::move(finding), count);
}

void Inspector::note_next_command(Action action, uint64_t kind, Finding finding) {
  Position position = executor_.position();
  ++(action == Action::Draw ? position.draw : position.dispatch);
  note_at(position, action, kind, std::move(finding), 1);
}

void Inspector::note_at(const Position& position, Action action, uint64_t kind, Finding finding, uint64_t count) {
  finding.place = current_scope(action)->place;
  finding.place.position = position;
  Hasher place;
  place.add_string(finding.check).add(kind);
  if (action != Action::Other) place.add_string(position.command).add(finding.place.objects[0].handle);
  for (const Label& label : finding.place.labels) place.add_string(label.name);
  note(place.finish().low, {sequence_ << 5}, count, [&] { return std::move(finding); });
}

void Inspector::note(uint64_t id, const Order& order, uint64_t count, FunctionRef<Finding()> describe) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[id];
  if (!entry.published && (entry.count == 0 || order < entry.order)) {
    entry.finding = describe();
    entry.order = order;
  }
  if (entry.count == 0) pending_.push_back(id);
  entry.count += count;
}

void Inspector::note_print(const DrawWatch& watch, const Order& order, ShaderPlace shader, std::string text) {
  const std::lock_guard lock(mutex_);
  prints_.push_back({order, watch.scope, watch.position, std::move(shader), std::move(text)});
  if (prints_.size() >= kMostHeldPrints) publish_prints(std::exchange(prints_, {}));
}

// A worker in a loop is likelier to be the cause than one that has only come late.
void Inspector::note_overrun(const DrawWatch& watch, ShaderPlace shader, bool in_loop) {
  const std::lock_guard lock(mutex_);
  if (!overrun_ || (in_loop && !overrun_->in_loop)) overrun_ = {std::move(shader), watch.place(), in_loop};
}

void Inspector::publish_prints(std::vector<Printed> prints) const {
  std::vector<const Printed*> sorted(prints.size());
  std::ranges::transform(prints, sorted.begin(), [](const Printed& print) { return &print; });
  std::ranges::sort(sorted, {}, [](const Printed* print) { return std::pair(print->order, print); });
  for (const Printed* line : sorted) {
    const Printed& print = *line;
    DrawPlace place = print.scope->place;
    place.position = print.position;
    publish_print(executor_.device(), print.text, print.shader, place);
  }
}

// No worker runs meanwhile.
void Inspector::publish() {
  publish_prints(std::exchange(prints_, {}));
  std::vector<uint64_t> ids = std::exchange(pending_, {});
  std::ranges::sort(ids, {}, [&](uint64_t id) {
    const Entry& entry = entries_[id];
    return std::tuple(entry.order[0], entry.finding.shader.line, id);
  });
  for (const uint64_t id : ids) {
    Entry& entry = entries_[id];
    entry.published = true;
    checks_.add(id, entry.finding, std::exchange(entry.count, 0));
  }
}

}  // namespace scoria::icd
