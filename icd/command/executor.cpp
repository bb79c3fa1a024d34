#include "icd/command/executor.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <string_view>

#include "core/error.h"
#include "core/log.h"
#include "icd/check/command_watch.h"
#include "icd/check/tracking.h"
#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/device/queue_turns.h"
#include "icd/query/query_pool.h"

namespace scoria::icd {
namespace {

uint32_t index_of_extension(std::string_view name) {
  const std::span offered = device_extensions();
  const auto named = [&](const VkExtensionProperties& extension) { return name == extension.extensionName; };
  return static_cast<uint32_t>(std::ranges::find_if(offered, named) - offered.begin());
}

}  // namespace

Executor::Executor(Device& device) : device_(device) {
  if (device.checks()) watch_ = std::make_unique<CommandWatch>(*this);
}

Executor::~Executor() = default;

void Executor::begin_submit() {
  position = {position.submit + 1};
  capturing = capture_ && capture_->begin_submit() ? capture_.get() : nullptr;
  if (watch_) watch_->begin_submit();
}

void Executor::end_submit() {
  if (watch_) watch_->end_submit();
}

void Executor::run(const CommandBuffer& commands) {
  static const uint32_t unrestricted_depth = index_of_extension(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME);
  position = {position.submit, position.command_buffer + 1};
  bound = {};
  graphics = {};
  active_queries.clear();
  graphics.rasterization.unrestricted_depth = device_.extension_enabled(unrestricted_depth);
  compute_shader = nullptr;
  compute_bindings = {};
  std::ranges::fill(descriptor_buffers, std::span<const std::byte>());
  discarding = false;
  commands.execute(*this);
  if (rendering_) throw Error(VK_ERROR_DEVICE_LOST, "a command buffer ended inside a render pass instance");
  block_writes.decode();
}

void Executor::abandon() noexcept {
  context_.abandon();
  if (capturing) capturing->abandon();
  if (watch_) watch_->abandon();
  block_writes.abandon();
  rendering_ = false;
  view_count_ = 1;
  pending_queries_.clear();
}

void Executor::wait(FunctionRef<bool()> ready) {
  if (watch_) watch_->publish();
  const auto ended = [&] { return device_.lost() || ready() || (watch_ && watch_->expired()); };
  if (!ended()) QueueTurn::stand_aside([&] { device_.monitor().wait(ended); });
  if (watch_) watch_->throw_if_expired();
  if (device_.lost()) throw Error(VK_ERROR_DEVICE_LOST, "a queue was still waiting when its device ended");
}

void Executor::begin_rendering(const raster::RenderTargets& targets) {
  ++position.pass;
  position.draw = 0;
  if (watch_) watch_->begin_pass(targets);
  capturing ? capturing->begin_rendering(targets) : context_.begin_rendering(targets);
  rendering_ = true;
  view_count_ = static_cast<uint32_t>(std::max(1, std::popcount(targets.view_mask)));
  std::iota(std::begin(graphics.blend.locations), std::end(graphics.blend.locations), 0u);
  graphics.dirty = pipeline::dirty::kAll;
}

void Executor::end_rendering() {
  capturing ? capturing->end_rendering() : context_.end_rendering();
  if (watch_) watch_->end_pass();
  block_writes.decode();
  block_writes.detach_all();
  rendering_ = false;
  view_count_ = 1;
  publish_queries();
}

void Executor::flush() {
  if (rendering_) context_.flush();
  block_writes.decode();
  publish_queries();
}

void Executor::clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  if (discarding) return;
  if (watch_) watch_->clear(attachment);
  capturing ? capturing->clear_attachment(attachment, rect) : context_.clear_attachment(attachment, rect);
}

void Executor::bind_set(VkShaderStageFlags stages, uint32_t index, const std::byte* memory,
                        const uint32_t* dynamic_offsets) {
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) {
    compute_bindings.sets.memory[index] = memory;
    compute_bindings.sets.dynamic_offsets[index] = dynamic_offsets;
  }
  jit::BoundSets& sets = graphics.bindings.sets;
  if (stages == VK_SHADER_STAGE_COMPUTE_BIT) return;
  if (sets.memory[index] == memory && sets.dynamic_offsets[index] == dynamic_offsets) return;
  sets.memory[index] = memory;
  sets.dynamic_offsets[index] = dynamic_offsets;
  graphics.dirty |= pipeline::dirty::kSets;
}

void Executor::watch_draw(const pipeline::Draw& draw) {
  if (!discarding) watch_->draw(draw);
}

void Executor::draw_mesh_tasks(const mesh::GroupDraw& draw) {
  ++position.draw;
  graphics.settle();
  if (watch_ && !discarding) watch_->draw_groups(draw);
  if (capturing) return capturing->draw(draw, mesh::draw_mesh_tasks);
  if (!discarding) mesh::draw_mesh_tasks(context_, graphics, draw);
}

void Executor::draw_clusters(const mesh::GroupDraw& draw) {
  ++position.draw;
  graphics.settle();
  if (watch_ && !discarding) watch_->draw_groups(draw);
  if (capturing) return capturing->draw(draw, mesh::draw_clusters);
  if (!discarding) mesh::draw_clusters(context_, graphics, draw);
}

void Executor::dispatch(const pipeline::Dispatch& dispatch) {
  ++position.dispatch;
  if (discarding) return;
  if (!compute_shader) throw Error(VK_ERROR_DEVICE_LOST, "a dispatch has no compute shader bound");
  if (watch_) watch_->dispatch();
  if (capturing) return capturing->dispatch(dispatch);
  context_.dispatch(*compute_shader, compute_bindings, dispatch, graphics.queries);
}

void Executor::finish_query(QueryPool& pool, uint32_t query) {
  for (uint32_t view = 0; view < view_count_; ++view) pending_queries_.push_back({&pool, query + view});
  if (!rendering_) publish_queries();
}

void Executor::publish_queries() {
  if (pending_queries_.empty()) return;
  active_queries.settle();
  for (const PendingQuery& pending : pending_queries_) pending.pool->publish(pending.query);
  pending_queries_.clear();
  device_.monitor().notify();
}

void Executor::report_workgroups(const VkDispatchIndirectCommand& command) {
  if (checks_enabled()) return watch_->dispatch_excess(command);
  report(Garbage::Workgroups, 0);
}

void Executor::report(Garbage kind, uint64_t value, uint64_t most) {
  static constexpr const char* kWhat[] = {
      "indirect parameters lie past the end of their buffer",
      "an indirect draw reads past the end of its index buffer",
      "an indirect workgroup count is past the device's limit",
      "a generated command names a range outside device memory",
      "a generated command names an unknown index type",
      "a generated command names an empty entry of its execution set",
  };
  static_assert(std::size(kWhat) == static_cast<size_t>(Garbage::Count));
  const auto index = static_cast<size_t>(kind);
  if (checks_enabled()) return watch_->garbage(kind, kWhat[index], value, most);
  if (reported_[index]) return;
  reported_[index] = true;
  log_message(LogLevel::Warn, "%s; the command is cut short", kWhat[index]);
}

}  // namespace scoria::icd
