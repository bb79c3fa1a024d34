// Captures what one queue does. It stands between the queue and its context, and finishes each draw before the next.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "capture/traffic.h"
#include "core/common/function_ref.h"
#include "mesh/mesh_draw.h"
#include "pipeline/context.h"

namespace scoria::capture {

// What the application calls a command.
struct Identity {
  std::string command;
  std::string place;
  std::string pipeline;
  std::vector<std::string> labels;
  bool skipped = false;  // by conditional rendering
  uint64_t submit = 0;   // on its queue
};

// Of the colour attachments by number, then depth, then stencil.
using AttachmentNames = std::array<std::string, jit::kMaxColorAttachments + 2>;

// For the queue's thread. `run` does the command itself.
class Recorder {
 public:
  // Null while SCORIA_CAPTURE is off.
  static std::unique_ptr<Recorder> create(pipeline::Context& context);
  virtual ~Recorder() = default;

  // Returns whether the submit is captured. Only then may the others be called.
  virtual bool begin_submit() = 0;

  virtual void begin_rendering(const raster::RenderTargets& targets, const AttachmentNames& names,
                               Identity identity) = 0;
  virtual void draw(Identity identity, const pipeline::GraphicsState& state, const pipeline::Draw& draw,
                    FunctionRef<void()> run) = 0;
  virtual void draw(Identity identity, const pipeline::GraphicsState& state, const mesh::GroupDraw& draw,
                    FunctionRef<void()> run) = 0;
  virtual void clear_attachment(Identity identity, const VkClearAttachment& attachment, const VkClearRect& rect) = 0;
  virtual void end_rendering() = 0;
  virtual void dispatch(Identity identity, jit::Shader& shader, const pipeline::Bindings& bindings,
                        const pipeline::Dispatch& dispatch, FunctionRef<void()> run) = 0;
  // A trace of rays, or a command on acceleration structures. It is listed as a dispatch.
  virtual void other_work(Identity identity, std::span<jit::Shader* const> shaders, const pipeline::Bindings& bindings,
                          std::span<const std::pair<const char*, uint64_t>> parameters, FunctionRef<void()> run) = 0;
  // `kind` is a literal, such as "copy".
  virtual void transfer(Identity identity, const char* kind, const Side& source, const Side& target,
                        FunctionRef<void()> run) = 0;
  // The submit has failed, and `place` is the last that it reached.
  virtual void abandon(const std::string& place) = 0;
};

// Ends a frame. It does nothing while SCORIA_CAPTURE is off.
void record_present(const Surface& surface);

}  // namespace scoria::capture
