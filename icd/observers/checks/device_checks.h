// What the checks keep for a device: the accesses that its features make legal, and the findings that it has published.
#pragma once

#include <map>
#include <mutex>
#include <unordered_set>

#include "core/base/hash.h"
#include "icd/base/observer.h"
#include "icd/observers/checks/finding.h"

namespace scoria::icd {

struct Robustness {
  bool storage_buffers = false;
  bool uniform_buffers = false;
  bool vertex_inputs = false;
  bool images = false;
  bool indices = false;
  bool null_descriptors = false;
};

class DeviceChecks final : public DeviceObserver {
 public:
  DeviceChecks(Device& device, const VkDeviceCreateInfo& info);
  // Publishes the totals.
  ~DeviceChecks() override;

  std::unique_ptr<QueueObserver> observe(Executor& executor) override;
  void creating_shader(const jit::ShaderSource& source) override;

  const Robustness& robustness() const { return robustness_; }
  // Counts `count` more meetings with the place `id`, and publishes the finding if they are its first. Thread-safe.
  void add(uint64_t id, const Finding& finding, uint64_t count);

 private:
  struct Published {
    Finding finding;
    uint64_t first_count = 0;
    uint64_t count = 0;
  };

  Device& device_;
  Robustness robustness_;
  std::mutex mutex_;
  std::map<uint64_t, Published> published_;
  std::unordered_set<Hash128> validated_;
};

}  // namespace scoria::icd
