// How the checks and the capture watch the driver. They implement these interfaces from the top of the room, the loader
// floor chooses them, and nothing in between knows what they are. With none chosen, each hook costs one branch.
#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "core/common/function_ref.h"
#include "icd/base/object.h"

namespace scoria {
struct Surface;
namespace jit {
class Shader;
struct ShaderSource;
}  // namespace jit
namespace raster {
struct RenderTargets;
}
namespace pipeline {
struct Dispatch;
struct Draw;
}  // namespace pipeline
namespace mesh {
struct GroupDraw;
}
}  // namespace scoria

namespace scoria::icd {

class Executor;

// Some slices of two surfaces. Either may be no surface, or rows in a buffer.
struct Transfer {
  const char* verb;  // a literal, such as "a copy"
  const Surface& source;
  uint32_t source_slice;
  const Surface& target;
  uint32_t target_slice;
  uint32_t slices = UINT32_MAX;
};

// Hears of the objects of every device, and of what is written to them. Any thread may call it.
class ObjectObserver {
 public:
  virtual void allocated(const DeviceMemory&, const VkMemoryAllocateInfo&) {}
  // Any memory that resources can lie in, from when it can be read until just before it cannot.
  virtual void mapped(std::span<const std::byte>) {}
  virtual void unmapping(std::span<const std::byte>) noexcept {}
  virtual void bound_buffer(const Buffer&) {}
  virtual void bound_image(const Image&) {}
  virtual void placed_structure(const AccelerationStructure&, std::span<const std::byte>) {}
  virtual void created_view(const ImageView&) {}
  virtual void created_set(DescriptorSet&) {}
  virtual void created_shader(const jit::Shader&, const jit::ShaderSource&) {}
  // With the stages and the pNext of its create info.
  virtual void created_pipeline(const Pipeline&, std::span<const VkPipelineShaderStageCreateInfo>, const void*) {}
  virtual void named(const Object&, const char*) {}
  virtual void destroyed(const Object&) noexcept {}

  // `source` is an element of the array that the type takes.
  virtual void wrote_descriptor(VkDescriptorType, std::byte* /*descriptor*/, const std::byte* /*source*/,
                                bool /*immutable_sampler*/) {}
  // One that is written as null without a handle.
  virtual void wrote_null_descriptor(std::byte*) {}

  // A transition from VK_IMAGE_LAYOUT_UNDEFINED.
  virtual void discarded(const Image&, const VkImageSubresourceRange&) {}
  virtual void transferring(const Transfer&) {}
  virtual void presenting(const Surface&) {}

  // Adds it for the rest of the process. Call it once, before the first device is made.
  void install() { next_ = first_.exchange(this); }
  static ObjectObserver* first() { return first_.load(std::memory_order_acquire); }
  ObjectObserver* next() const { return next_; }

 protected:
  ~ObjectObserver() = default;

 private:
  static inline std::atomic<ObjectObserver*> first_ = nullptr;
  ObjectObserver* next_ = nullptr;
};

// Whether anything watches this process's devices.
inline bool is_observed() { return ObjectObserver::first() != nullptr; }

template <typename Hook, typename... Args>
void tell_observers(Hook hook, Args&&... args) {
  for (ObjectObserver* observer = ObjectObserver::first(); observer; observer = observer->next())
    (observer->*hook)(args...);
}

// The ways in which parameters that shaders wrote can be out of range.
enum class Garbage : uint8_t {
  Parameters,
  Indices,
  Workgroups,
  Address,
  IndexType,
  ExecutionSet,
  Launch,
  Structure,
  Count
};

struct GarbageReport {
  Garbage kind;
  uint64_t value = 0;
  uint64_t most = 0;
  uint32_t axis = 0;             // of a workgroup count
  const char* reason = nullptr;  // why a command on an acceleration structure has failed
};

// A trace of rays, or a command on acceleration structures.
struct RayWork {
  using Parameter = std::pair<const char*, uint64_t>;

  std::span<jit::Shader* const> shaders = {};  // only a trace has any
  std::span<const Parameter> parameters = {};
};

// What one region of a transfer command moves. Each side is a surface, or bytes, or nothing.
struct Movement {
  const char* kind;  // a literal, such as "copy"
  const Surface* source = nullptr;
  const Surface* target = nullptr;
  std::span<const std::byte> source_bytes = {};
  std::span<const std::byte> target_bytes = {};
};

// Stands round the work of one queue, on that queue's thread. A hook that is given `next` calls it to have the command
// done, by the observers after it and then by the executor. Only the last observer may do the command in its own way.
class QueueObserver {
 public:
  using Next = FunctionRef<void()>;

  virtual ~QueueObserver() = default;

  // The first and the last are called on the last observer first. The second may throw, to fail the submit.
  virtual void begin_submit() = 0;
  virtual void end_submit() {}
  virtual void abandon() noexcept = 0;

  virtual void begin_rendering(const raster::RenderTargets& targets, Next next) = 0;
  virtual void end_rendering(Next next) = 0;
  virtual void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect, Next next) = 0;
  // These two hear also of the draws that conditional rendering discards, for which `next` does nothing.
  virtual void draw(const pipeline::Draw& draw, Next next) = 0;
  virtual void draw_groups(const mesh::GroupDraw& draw, Next next) = 0;
  virtual void dispatch(const pipeline::Dispatch& dispatch, Next next) = 0;
  virtual void ray_work(const RayWork& work, Next next) = 0;
  virtual void transfer(const Movement&, Next next) { next(); }

  // Round a wait for an event or a query, which ends early if the device's monitor is notified and `interrupts()`.
  virtual void wait(Next next) { next(); }
  virtual bool interrupts() const { return false; }

  // Returns whether it has told the user, in place of the log.
  virtual bool report(const GarbageReport&, const char* /*what*/) { return false; }
};

// Lives as long as a device, and gives each of its queues an observer.
class DeviceObserver {
 public:
  virtual ~DeviceObserver() = default;

  virtual std::unique_ptr<QueueObserver> observe(Executor& executor) = 0;
  // On any thread, before it is known whether the shader can be made.
  virtual void creating_shader(const jit::ShaderSource&) {}
};

}  // namespace scoria::icd
