// A queue: a thread that runs submitted batches in order.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/os/thread.h"
#include "icd/base/monitor.h"
#include "icd/base/object.h"
#include "icd/sync/semaphore.h"

namespace scoria::icd {

class Executor;

struct Batch {
  struct Point {
    Semaphore* semaphore;
    uint64_t value;
    Semaphore::Claim claim{};  // made at submission
  };

  std::vector<Point> waits;
  std::vector<const CommandBuffer*> command_buffers;
  std::function<void()> work;  // optional
  std::vector<Point> signals;
  Fence* fence = nullptr;
};

class Queue : public Object {
 public:
  Queue(Device& device, uint32_t family, uint32_t index);
  ~Queue();

  Device& device() const { return device_; }
  uint32_t family() const { return family_; }
  uint32_t index() const { return index_; }

  // Takes all of the batches, or throws and takes none.
  VkResult submit(std::list<Batch>& batches);
  // Runs `work` on the queue's thread after earlier submissions. If it throws, the device is lost; on a lost device it
  // is dropped.
  VkResult submit_work(std::function<void()> work);
  VkResult wait_idle();

 private:
  void start_thread();
  void serve() noexcept;
  void run_commands(const Batch& batch);
  void run(const Batch& batch) noexcept;

  Device& device_;
  uint32_t family_;
  uint32_t index_;
  std::unique_ptr<Executor> executor_;  // made with the thread, at the first submission
  std::optional<Thread> thread_;

  std::mutex mutex_;
  std::list<Batch> pending_;
  Monitor arrivals_;
  Monitor completions_;
  std::atomic<uint64_t> submitted_ = 0;
  std::atomic<uint64_t> completed_ = 0;
  std::atomic<bool> stopping_ = false;
};

}  // namespace scoria::icd
