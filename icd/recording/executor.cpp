#include "icd/recording/executor.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <string_view>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/common/error.h"
#include "core/image/holes.h"
#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/recording/draw_stretch.h"
#include "icd/resource/query_pool.h"
#include "icd/resource/sparse_range.h"
#include "ray_tracing/queries.h"

namespace scoria::icd {
namespace {

raster::Reduction default_reduction(const Device& device) {
  if (device.extension_enabled(VK_NV_FRAMEBUFFER_MIXED_SAMPLES_EXTENSION_NAME)) return raster::Reduction::Merge;
  return device.extension_enabled(VK_AMD_MIXED_ATTACHMENT_SAMPLES_EXTENSION_NAME) ? raster::Reduction::Truncate
                                                                                  : raster::Reduction::Unstated;
}

// An observer looks at each command's results as it ends.
bool may_overlap(const Device& device) {
  return !settings().deterministic && device.observers().empty() && !is_observed();
}

}  // namespace

Executor::Executor(Device& device, StandAside stand_aside)
    : Replay(state_),
      device_(device),
      stand_aside_(stand_aside),
      unrestricted_depth_(device.extension_enabled(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME)),
      default_reduction_(default_reduction(device)),
      context_(may_overlap(device)) {
  for (const std::unique_ptr<DeviceObserver>& source : device.observers()) {
    if (std::unique_ptr<QueueObserver> observer = source->observe(*this)) observers_.push_back(std::move(observer));
  }
}

void Executor::observe(FunctionRef<void(QueueObserver&, Next)> call_hook, Next work, size_t first) {
  if (first == observers_.size()) return work();
  call_hook(*observers_[first], [&] { observe(call_hook, work, first + 1); });
}

void Executor::begin_submit() {
  position_ = {position_.submit + 1};
  jit::begin_submit();
  for (size_t i = observers_.size(); i-- > 0;) observers_[i]->begin_submit();
}

void Executor::end_submit() {
  for (const auto& observer : observers_) observer->end_submit();
}

void Executor::run(const CommandBuffer& commands) {
  position_ = {position_.submit, position_.command_buffer + 1};
  state_ = {};
  state_.graphics.rasterization.unrestricted_depth = unrestricted_depth_;
  state_.graphics.multisample.mixed.by_default = default_reduction_;
  reads_rate_image_ = false;
  for (const BindPoint point : kBindPoints) state_.bindings(point).sets.rays = &rays::query_host();
  if (SparseRange::any_buffer_exists()) {
    for (const BindPoint point : kBindPoints) state_.bindings(point).sets.holes = hole_map();
  }
  active_queries_.clear();
  commands.execute(*this);
  if (rendering_) throw Error(VK_ERROR_DEVICE_LOST, "a command buffer ended inside a render pass instance");
  await_issued();
  block_writes_.decode();
}

void Executor::abandon() noexcept {
  context_.abandon();
  for (size_t i = observers_.size(); i-- > 0;) observers_[i]->abandon();
  block_writes_.abandon();
  rendering_ = false;
  view_count_ = 1;
  pending_queries_.clear();
}

void Executor::wait(FunctionRef<bool()> ready) {
  const auto ended = [&] {
    return device_.lost() || ready() || std::ranges::any_of(observers_, &QueueObserver::interrupts);
  };
  const auto work = [&] {
    if (ended()) return;
    await_issued();
    stand_aside_([&] { device_.monitor().wait(ended); });
  };
  perform(work, &QueueObserver::wait);
  if (device_.lost()) throw Error(VK_ERROR_DEVICE_LOST, "a queue was still waiting when its device ended");
}

void Executor::begin_rendering(const raster::RenderTargets& targets) {
  ++position_.pass;
  position_.draw = 0;
  if (reads_rate_image_) await_issued();
  perform([&] { context_.begin_rendering(targets); }, &QueueObserver::begin_rendering, targets);
  rendering_ = true;
  view_count_ = static_cast<uint32_t>(std::max(1, std::popcount(targets.view_mask)));
  DrawState& graphics = state_.graphics;
  std::iota(std::begin(graphics.blend.locations), std::end(graphics.blend.locations), 0u);
  graphics.dirty = pipeline::dirty::kAll;
}

void Executor::end_rendering() {
  perform([&] { context_.end_rendering(); }, &QueueObserver::end_rendering);
  if (reads_rate_image_) await_issued();
  decode_block_writes();
  block_writes_.detach_all();
  rendering_ = false;
  view_count_ = 1;
  publish_queries();
}

void Executor::flush() {
  rendering_ ? context_.flush() : await_issued();
  block_writes_.decode();
  publish_queries();
}

void Executor::barrier(pipeline::Stages before, pipeline::Stages after, bool by_region) {
  context_.schedule().barrier(before, after);
  // Footprints do not tell which sparse blocks share memory.
  if (SparseRange::any_exists()) await_issued();
  if (!rendering_) return decode_block_writes();
  if (!by_region || !context_.schedule().overlaps() || BlockWrites::are_possible()) return flush();
  context_.pass().order_by_region();
}

void Executor::decode_block_writes() {
  if (!BlockWrites::are_possible()) return;
  await_issued();
  block_writes_.decode();
}

void Executor::draw_stretch(const DrawStretch& stretch) {
  if (!rendering_ || !enqueue_stretch(stretch, *this, context_.pass())) Command::run_list(stretch.first, *this);
}

void Executor::transfer_now(const Movement& movement, FunctionRef<void()> body) {
  await_issued();
  perform(body, &QueueObserver::transfer, movement);
}

void Executor::bind_rate_image(const Surface* image) {
  if (rendering_) await_issued();
  reads_rate_image_ = true;
  state_.graphics.viewport.rate_image.image = image;
  state_.graphics.dirty |= pipeline::dirty::kViewport;
}

void Executor::clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  if (state_.discarding) return;
  perform([&] { context_.clear_attachment(attachment, rect); }, &QueueObserver::clear_attachment, attachment, rect);
}

void Executor::draw_groups(const mesh::GroupDraw& draw, decltype(mesh::draw_mesh_tasks)& function) {
  ++position_.draw;
  state_.graphics.settle();
  const auto work = [&] {
    if (!state_.discarding) function(context_, state_.graphics, draw);
  };
  perform(work, &QueueObserver::draw_groups, draw);
}

void Executor::dispatch(const pipeline::Dispatch& dispatch) {
  ++position_.dispatch;
  if (state_.discarding) return;
  CommandState::Launch& compute = state_.launches[BindPoint::Compute];
  if (!compute.shader) throw Error(VK_ERROR_DEVICE_LOST, "a dispatch has no compute shader bound");
  const auto work = [&] { context_.dispatch(*compute.shader, compute.bindings, dispatch, state_.graphics.queries); };
  perform(work, &QueueObserver::dispatch, dispatch);
}

void Executor::run_ray_work(const RayWork& work, FunctionRef<void()> body) {
  ++position_.dispatch;
  await_issued();
  perform(body, &QueueObserver::ray_work, work);
}

void Executor::finish_query(QueryPool& pool, uint32_t query) {
  for (uint32_t view = 0; view < view_count_; ++view) pending_queries_.push_back({&pool, query + view});
  if (!rendering_) publish_queries();
}

void Executor::publish_queries() {
  if (pending_queries_.empty()) return;
  await_issued();
  active_queries_.settle();
  for (const PendingQuery& pending : pending_queries_) pending.pool->publish(pending.query);
  pending_queries_.clear();
  device_.monitor().notify();
}

void Executor::report(const GarbageReport& report) {
  static constexpr const char* kWhat[] = {
      "indirect parameters lie past the end of their buffer",
      "an indirect draw reads past the end of its index buffer",
      "an indirect workgroup count is past the device's limit",
      "a generated or indirect command names a range outside device memory",
      "a generated command names an unknown index type",
      "a generated command names an empty entry of its execution set",
      "a trace of rays has more invocations than the device's limit",
      "a command on an acceleration structure has failed",
  };
  static_assert(std::size(kWhat) == static_cast<size_t>(Garbage::Count));
  const auto index = static_cast<size_t>(report.kind);
  const char* const what = report.reason ? report.reason : kWhat[index];
  for (const auto& observer : observers_) {
    if (observer->report(report, what)) return;
  }
  if (reported_[index]) return;
  reported_[index] = true;
  log_message(LogLevel::Warn, "%s; the command is cut short", what);
}

}  // namespace scoria::icd
