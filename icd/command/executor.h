// The state of a queue while it runs command buffers. Recorded commands change it and draw through it.
#pragma once

#include <algorithm>
#include <bitset>
#include <vector>

#include "core/function_ref.h"
#include "icd/command/command_buffer.h"
#include "icd/command/draw_state.h"
#include "icd/debug/draw_place.h"
#include "icd/debug/queue_capture.h"
#include "icd/query/active_queries.h"
#include "icd/transfer/block_writes.h"
#include "mesh/mesh_draw.h"
#include "pipeline/context.h"

namespace scoria::icd {

// The ways in which parameters that shaders wrote can be out of range.
enum class Garbage : uint8_t { Parameters, Indices, Workgroups, Address, IndexType, ExecutionSet, Count };

class CommandWatch;

class Executor {
 public:
  explicit Executor(Device& device);
  ~Executor();

  Device& device() const { return device_; }

  // Round the command buffers of a submit. The end throws Error if they have run out of time.
  void begin_submit();
  void end_submit();
  // Runs a primary command buffer from the initial state.
  void run(const CommandBuffer& commands);
  // Drops what a failed command left unfinished.
  void abandon() noexcept;
  // For a condition whose writers notify the device's monitor. Throws Error if the device is lost first.
  void wait(FunctionRef<bool()> ready);

  void begin_rendering(const raster::RenderTargets& targets);
  void end_rendering();
  // Completes the work so far, as a barrier does.
  void flush();
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect);

  void bind_set(VkShaderStageFlags stages, uint32_t index, const std::byte* memory, const uint32_t* dynamic_offsets);
  void push_constants(VkShaderStageFlags stages, uint32_t offset, std::span<const std::byte> values) {
    if (stages & VK_SHADER_STAGE_COMPUTE_BIT) std::ranges::copy(values, compute_bindings.push_constants + offset);
    if (stages == VK_SHADER_STAGE_COMPUTE_BIT) return;
    std::ranges::copy(values, graphics.bindings.push_constants + offset);
    graphics.dirty |= pipeline::dirty::kPushConstants;
  }

  void draw(const pipeline::Draw& draw) {
    ++position.draw;
    if (watch_) [[unlikely]]
      watch_draw(draw);
    if (capturing) [[unlikely]]
      return capturing->draw(draw);
    if (discarding) [[unlikely]]
      return;
    if (graphics.dirty & pipeline::dirty::kFixedFunction) graphics.settle();
    context_.draw(graphics, draw);
  }
  void draw_mesh_tasks(const mesh::GroupDraw& draw);
  void draw_clusters(const mesh::GroupDraw& draw);
  void dispatch(const pipeline::Dispatch& dispatch);

  // Makes the query available, with those of the other views, once the work before it is complete.
  void finish_query(QueryPool& pool, uint32_t query);

  // Warns, once for each kind, that a command is cut short. With SCORIA_CHECK it is a finding instead.
  void report(Garbage kind, uint64_t value, uint64_t most = 0);
  void report_workgroups(const VkDispatchIndirectCommand& command);

  Position position;
  BoundObjects bound;
  QueueCapture* capturing = nullptr;  // while the submit is captured
  BlockWrites block_writes;
  ActiveQueries active_queries;
  DrawState graphics;
  jit::Shader* compute_shader = nullptr;
  pipeline::Bindings compute_bindings;
  std::span<const std::byte> descriptor_buffers[jit::kMaxDescriptorSets];  // each to the end of its allocation
  bool discarding = false;                                                 // by conditional rendering

 private:
  struct PendingQuery {
    QueryPool* pool;
    uint32_t query;
  };

  void publish_queries();
  void watch_draw(const pipeline::Draw& draw);

  Device& device_;
  pipeline::Context context_;
  std::unique_ptr<CommandWatch> watch_;  // null unless SCORIA_CHECK or SCORIA_TIMEOUT is on
  std::unique_ptr<QueueCapture> capture_ = QueueCapture::create(*this, context_);
  bool rendering_ = false;
  uint32_t view_count_ = 1;
  std::vector<PendingQuery> pending_queries_;
  std::bitset<static_cast<size_t>(Garbage::Count)> reported_;
};

// Records a change of the graphics state. `change` takes a DrawState&.
template <uint32_t kDirty = pipeline::dirty::kFixedFunction, typename Change>
void record_state(VkCommandBuffer commands, const Change& change) {
  record(commands, [change](Executor& executor) {
    change(executor.graphics);
    executor.graphics.dirty |= kDirty;
  });
}

}  // namespace scoria::icd
