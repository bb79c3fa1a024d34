// Runs the draws and dispatches of one queue. Draws are collected, and rendered together when their pass ends.
// Passes and dispatches are work of the schedule, and may not have ended when their call returns.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>

#include "pipeline/graphics_state.h"
#include "pipeline/schedule.h"
#include "rasterizer/render_targets.h"

namespace scoria::pipeline {

class Pass;

// Every vertex draw command, direct, multi, indirect or generated, becomes one of these.
struct Draw {
  bool indexed = false;
  uint32_t count = 0;  // vertices or indices
  uint32_t first = 0;
  int32_t vertex_offset = 0;
  uint32_t instance_count = 1;
  uint32_t first_instance = 0;
  uint32_t draw_index = 0;
  uint32_t cluster_id = 0;
};

struct Dispatch {
  uint32_t base[3] = {};
  uint32_t count[3] = {};
};

// Used by one thread at a time. Any member may throw Error or std::bad_alloc; call abandon() after that.
class Context {
 public:
  // See Schedule.
  explicit Context(bool overlaps);
  ~Context();

  Schedule& schedule() { return schedule_; }

  void begin_rendering(const raster::RenderTargets& targets);
  void draw(GraphicsState& state, const Draw& draw);
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect);
  // Completes all work so far: attachments, shader writes and query counts are then in memory. The pass goes on.
  void flush();
  // Renders, resolves and stores.
  void end_rendering();
  // Drops the open pass and all unfinished work.
  void abandon() noexcept;
  // Frees the memory that work keeps for the next. There must be none.
  void rest() noexcept;

  // The open pass, for draws that do not start from vertices.
  Pass& pass() { return open_ != nullptr ? *open_ : open_empty_pass(); }

  void dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch, const QueryCounters& queries);
  // Returns when the caller may read any buffer.
  void await_buffers();

 private:
  struct Passes;

  Pass& take_pass(bool resumes);
  Pass& open_empty_pass();

  Schedule schedule_;
  std::unique_ptr<Passes> passes_;
  Pass* open_ = nullptr;
  bool suspended_ = false;  // the last pass is
};

}  // namespace scoria::pipeline
