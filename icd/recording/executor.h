// Runs command buffers on a queue's thread. Recorded commands change its state, and draw through it.
// Passes, dispatches and transfers run in the background: a command that needs their results waits for them first.
#pragma once

#include <bitset>
#include <memory>
#include <vector>

#include "core/common/function_ref.h"
#include "core/image/transfer.h"
#include "icd/base/observer.h"
#include "icd/recording/active_queries.h"
#include "icd/recording/command_buffer.h"
#include "icd/recording/command_state.h"
#include "icd/recording/position.h"
#include "icd/resource/block_writes.h"
#include "mesh/mesh_draw.h"
#include "pipeline/context.h"

namespace scoria::icd {

class Executor final : public Replay {
 public:
  // Calls `wait`, which may take long, and lets other queues run meanwhile.
  using StandAside = void (*)(FunctionRef<void()> wait);

  Executor(Device& device, StandAside stand_aside);

  Device& device() const { return device_; }
  const Position& position() const { return position_; }
  BlockWrites& block_writes() { return block_writes_; }
  ActiveQueries& active_queries() { return active_queries_; }
  // For an observer that renders in its own way.
  pipeline::Context& context() { return context_; }

  // Round the command buffers of a submit. The end throws Error if an observer fails it.
  void begin_submit();
  void end_submit();
  // Runs a primary command buffer from the initial state.
  void run(const CommandBuffer& commands);
  // Drops what a failed command left unfinished.
  void abandon() noexcept;
  // Frees the memory that work keeps for the next submit.
  void rest() noexcept { context_.rest(); }
  void name_command(const char* name) { position_.command = name; }

  // For a condition whose writers notify the device's monitor. Throws Error if the device is lost first.
  void wait(FunctionRef<bool()> ready);

  void begin_rendering(const raster::RenderTargets& targets);
  void end_rendering();
  // Completes the work so far.
  void flush();
  void barrier(pipeline::Stages before, pipeline::Stages after, bool by_region);
  // Must precede a read of a buffer by the queue itself. A pass has done so at its start.
  void await_buffers() {
    if (!rendering_) context_.await_buffers();
  }
  // Completes all work but the draws that an open pass has queued.
  void await_issued() { context_.schedule().wait(); }

  // Has `body()` run, which moves about so many bytes of the memory that `describe(Footprint&)` adds.
  template <typename Describe, typename Body>
  void transfer(const Movement& movement, uint64_t bytes, const Describe& describe, const Body& body) {
    if (!observers_.empty()) [[unlikely]]
      return transfer_now(movement, body);
    using Size = pipeline::Schedule::Size;
    pipeline::Schedule& schedule = context_.schedule();
    const Size size = bytes < kBriefBytes ? Size::Brief : bytes <= kTransferTaskBytes ? Size::Narrow : Size::Wide;
    if (size == Size::Brief && schedule.unfinished() == 0) return body();
    pipeline::Footprint footprint;
    describe(footprint);
    schedule.add(pipeline::stage::kTransfer, footprint, 0, size, body);
  }

  // The same after all earlier work, and before any later.
  void transfer_now(const Movement& movement, FunctionRef<void()> body);

  // `image` may be null.
  void bind_rate_image(const Surface* image);
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect);

  void draw(const pipeline::Draw& draw) override {
    ++position_.draw;
    if (state_.graphics.dirty & pipeline::dirty::kFixedFunction) state_.graphics.settle();
    const auto work = [&] {
      if (!state_.discarding) [[likely]]
        context_.draw(state_.graphics, draw);
    };
    perform(work, &QueueObserver::draw, draw);
  }
  void draw_stretch(const DrawStretch& stretch);
  void draw_mesh_tasks(const mesh::GroupDraw& draw) { draw_groups(draw, mesh::draw_mesh_tasks); }
  void draw_clusters(const mesh::GroupDraw& draw) { draw_groups(draw, mesh::draw_clusters); }
  void dispatch(const pipeline::Dispatch& dispatch);
  // Runs `body` after all earlier work, and before any later. It is numbered with the dispatches.
  void run_ray_work(const RayWork& work, FunctionRef<void()> body);

  // Makes the query available, with those of the other views, once the work before it is complete.
  void finish_query(QueryPool& pool, uint32_t query);

  // Says that a command is cut short: to an observer, or else in the log, once for each kind.
  void report(const GarbageReport& report);

 private:
  static constexpr uint64_t kBriefBytes = uint64_t{32} << 10;

  struct PendingQuery {
    QueryPool* pool;
    uint32_t query;
  };
  using Next = QueueObserver::Next;

  // Does `work` inside the `hook` of each observer.
  template <typename Work, typename Hook, typename... Args>
  void perform(const Work& work, Hook hook, const Args&... args) {
    if (observers_.empty()) [[likely]]
      return work();
    observe([&](QueueObserver& observer, Next next) { (observer.*hook)(args..., next); }, work, 0);
  }
  void observe(FunctionRef<void(QueueObserver&, Next)> call_hook, Next work, size_t first);

  void draw_groups(const mesh::GroupDraw& draw, decltype(mesh::draw_mesh_tasks)& function);
  void decode_block_writes();
  void publish_queries();

  Device& device_;
  const StandAside stand_aside_;
  const bool unrestricted_depth_;
  const raster::Reduction default_reduction_;
  CommandState state_;
  Position position_;
  BlockWrites block_writes_;
  ActiveQueries active_queries_;
  pipeline::Context context_;
  std::vector<std::unique_ptr<QueueObserver>> observers_;
  bool rendering_ = false;
  bool reads_rate_image_ = false;  // which no footprint holds
  uint32_t view_count_ = 1;
  std::vector<PendingQuery> pending_queries_;
  std::bitset<static_cast<size_t>(Garbage::Count)> reported_;
};

// Records a change of the graphics state. `change` takes a DrawState&, and touches nothing else.
template <uint32_t kDirty = pipeline::dirty::kFixedFunction, typename Change>
void record_state(VkCommandBuffer commands, const Change& change, SettingKey key = {}) {
  record_setting(commands, key, [change](Replay& replay) {
    change(replay.state().graphics);
    replay.state().graphics.dirty |= kDirty;
  });
}

// Has Position::command say `name`, a literal, from here on. Only observers read it.
inline void name_command(VkCommandBuffer commands, const char* name) {
  if (is_observed()) record(commands, [name](Executor& executor) { executor.name_command(name); });
}

}  // namespace scoria::icd
