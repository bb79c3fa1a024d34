#include "icd/sync/payload.h"

#include <algorithm>
#include <chrono>
#include <string>

#include "core/common/error.h"
#include "core/os/futex.h"
#include "icd/device/device.h"

namespace scoria::icd {
namespace {

constexpr uint32_t kFileVersion = 1;
constexpr uint64_t kMillisecond = 1'000'000;

constexpr uint32_t file_format(Payload::Kind kind) {
  return uint32_t{'S'} << 24 | uint32_t{'y'} << 16 | kFileVersion << 8 | static_cast<uint32_t>(kind);
}

[[noreturn]] void reject(int descriptor, const char* wanted) {
  throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "file descriptor " + std::to_string(descriptor) + " is not " + wanted);
}

}  // namespace

Payload::Payload(Device& device) : device_(device) {}

Payload::~Payload() = default;

std::shared_ptr<Payload> Payload::create(Device& device, Kind kind, uint64_t value, bool exportable) {
  auto payload = std::make_shared<Payload>(device);
  if (exportable) {
    try {
      payload->file_ = MemoryFile::create("scoria-sync", sizeof(Counters));
    } catch (const Error& error) {
      throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, error.what());  // creation may not give VK_ERROR_TOO_MANY_OBJECTS
    }
    payload->counters_ = new (payload->file_->data()) Counters{file_format(kind)};
  }
  payload->counters_->value.store(value, std::memory_order_relaxed);
  return payload;
}

std::shared_ptr<Payload> Payload::adopt(Device& device, Kind kind, int descriptor) {
  uint32_t format = 0;
  if (!read_descriptor(descriptor, 0, std::as_writable_bytes(std::span(&format, 1))) || format != file_format(kind)) {
    reject(descriptor, "a semaphore or fence of this type that Scoria exported");
  }
  auto payload = std::make_shared<Payload>(device);
  payload->file_ = MemoryFile::adopt(descriptor, sizeof(Counters));
  payload->counters_ = reinterpret_cast<Counters*>(payload->file_->data());
  return payload;
}

std::shared_ptr<Payload> Payload::adopt_sync_file(Device& device, int descriptor) {
  auto payload = std::make_shared<Payload>(device);
  if (descriptor != -1) payload->sync_file_ = File::adopt(descriptor);
  if (descriptor != -1 && !payload->sync_file_.is_open()) reject(descriptor, "open");
  payload->own_.value = descriptor == -1 ? 1 : 0;
  payload->own_.signals = 1;
  return payload;
}

// An error or a hang-up counts as a signal: no other can follow.
uint64_t Payload::sync_file_value(int timeout_ms) const { return sync_file_.wait_readable(timeout_ms) ? 1 : 0; }

void Payload::advance(uint64_t value) {
  uint64_t current = counters_->value.load();
  while (current < value && !counters_->value.compare_exchange_weak(current, value)) {
  }
  if (file_) futex_announce(counters_->changes, FutexScope::System);
  device_.monitor().notify();
}

bool Payload::watch(FunctionRef<bool()> ready, uint64_t timeout_ns, bool rare) const {
  const auto start = std::chrono::steady_clock::now();
  while (true) {
    const uint32_t changes = counters_->changes.load();
    const bool awaits_file = sync_file_.is_open() && sync_file_value(0) == 0;
    if (ready()) return true;
    const auto waited =
        static_cast<uint64_t>(std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count());
    if (waited >= timeout_ns) return false;
    const uint64_t slice = std::min(timeout_ns - waited, rare ? 100 * kMillisecond : kMillisecond);
    if (awaits_file) {
      sync_file_value(static_cast<int>((slice + kMillisecond - 1) / kMillisecond));
    } else {
      futex_wait(counters_->changes, changes, slice, FutexScope::System);
    }
  }
}

void Payload::wait_on_queue(uint64_t value) const {
  const auto ready = [&] { return device_.lost() || this->value() >= value; };
  if (foreign()) {
    watch(ready, UINT64_MAX, true);
  } else {
    device_.monitor().wait(ready);
  }
}

int Payload::duplicate() const {
  if (!file_) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the semaphore or fence was not created for export");
  return file_->duplicate();
}

}  // namespace scoria::icd
