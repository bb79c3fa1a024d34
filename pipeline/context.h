// Runs the draws and dispatches of one queue. Draws are collected, and rendered together when their pass ends.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>

#include "pipeline/graphics_state.h"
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
  Context();
  ~Context();

  void begin_rendering(const raster::RenderTargets& targets);
  void draw(GraphicsState& state, const Draw& draw);
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect);
  // Completes all draws so far: attachments, shader writes and query counts are then in memory. The pass goes on.
  void flush();
  // Flushes, resolves and stores.
  void end_rendering();
  // Drops the open pass and its unfinished work.
  void abandon();

  // The open pass, for draws that do not start from vertices.
  Pass& pass() { return *pass_; }

  // Complete when it returns.
  void dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch, const QueryCounters& queries);

 private:
  std::unique_ptr<Pass> pass_;
  // Of the open pass, while tracing.
  uint64_t pass_start_ = 0;
  VkExtent2D pass_extent_{};
};

}  // namespace scoria::pipeline
