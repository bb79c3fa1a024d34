// What an Executor does round its commands for SCORIA_CHECK and SCORIA_TIMEOUT. Without them, it has none of these.
#pragma once

#include "icd/check/inspector.h"
#include "icd/command/executor.h"

namespace scoria::icd {

class CommandWatch : public Inspector {
 public:
  explicit CommandWatch(Executor& executor) : Inspector(executor), executor_(executor) {}

  void begin_pass(const raster::RenderTargets& targets);
  void end_pass();
  void clear(const VkClearAttachment& attachment) const;

  // Each comes just before its work.
  void draw(const pipeline::Draw& draw);
  void draw_groups(const mesh::GroupDraw& draw);
  void dispatch();
  void garbage(Garbage kind, const char* what, uint64_t value, uint64_t bound);
  void dispatch_excess(const VkDispatchIndirectCommand& command);

 private:
  const DrawWatch& begin_draw();
  void note_garbage(Garbage kind, Finding finding);

  Executor& executor_;
  std::optional<raster::RenderTargets> targets_;
};

}  // namespace scoria::icd
