// The state of a semaphore or fence: a counter, in this process or in a file that other processes map too.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "core/common/function_ref.h"
#include "core/os/file.h"
#include "core/os/memory_file.h"

namespace scoria::icd {

class Device;

class Payload {
 public:
  enum class Kind : uint8_t { Binary = 1, Timeline, Fence };

  // Throws Error if it is `exportable` and no file can be made.
  static std::shared_ptr<Payload> create(Device& device, Kind kind, uint64_t value, bool exportable);
  // These take the descriptor over, unless they throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE).
  static std::shared_ptr<Payload> adopt(Device& device, Kind kind, int descriptor);
  // Its value is 1 once the descriptor is readable. A descriptor of -1 stands for a file that is.
  static std::shared_ptr<Payload> adopt_sync_file(Device& device, int descriptor);

  explicit Payload(Device& device);
  ~Payload();
  Payload(const Payload&) = delete;
  Payload& operator=(const Payload&) = delete;

  uint64_t value() const { return sync_file_.is_open() ? sync_file_value(0) : counters_->value.load(); }
  // Raises the value to at least `value`. The caller holds a reference: a waiter may drop its own at once.
  void advance(uint64_t value);
  void reset() { counters_->value.store(0); }

  // The signals of a binary semaphore are numbered as they are submitted. A wait is for the latest.
  uint64_t number_signal() { return ++counters_->signals; }
  uint64_t latest_signal() const { return counters_->signals.load(); }

  // Whether it can change without the device's monitor being notified.
  bool foreign() const { return file_ || sync_file_.is_open(); }
  // Waits until `ready()`, in the place of the monitor. It wakes at once for a change of this foreign payload, and
  // sees any other within about a millisecond, or a tenth of a second if that is `rare`.
  bool watch(FunctionRef<bool()> ready, uint64_t timeout_ns, bool rare) const;
  // For a queue's thread. It also returns when the device is lost.
  void wait_on_queue(uint64_t value) const;

  // An opaque descriptor, which the caller owns. Throws Error unless it was made exportable, or adopted.
  int duplicate() const;

 private:
  // Also the contents of the file.
  struct Counters {
    uint32_t format = 0;                // the version and the Kind
    std::atomic<uint32_t> changes = 0;  // the futex
    std::atomic<uint64_t> value = 0;
    std::atomic<uint64_t> signals = 0;
  };

  uint64_t sync_file_value(int timeout_ms) const;

  Device& device_;
  Counters own_;
  Counters* counters_ = &own_;
  std::unique_ptr<MemoryFile> file_;
  File sync_file_;
};

// The payloads of one semaphore or fence: its own, and any that a temporary import has put in front.
class PayloadSlot {
 public:
  explicit PayloadSlot(std::shared_ptr<Payload> permanent) : permanent_(std::move(permanent)) {}

  const std::shared_ptr<Payload>& current() const { return temporary_ ? temporary_ : permanent_; }
  void drop_temporary() {
    if (temporary_) temporary_.reset();
  }
  void adopt(std::shared_ptr<Payload> payload, bool temporary) {
    temporary_.reset();
    (temporary ? temporary_ : permanent_) = std::move(payload);
  }

 private:
  std::shared_ptr<Payload> permanent_;
  std::shared_ptr<Payload> temporary_;
};

}  // namespace scoria::icd
