// Binary and timeline semaphores. A binary one is a timeline whose signals and waits are numbered as they are
// submitted.
#pragma once

#include "icd/base/object.h"
#include "icd/sync/payload.h"

namespace scoria::icd {

class Semaphore : public Object {
 public:
  // A submitted signal or wait. It keeps its payload, whatever is imported into the semaphore afterwards.
  struct Claim {
    std::shared_ptr<Payload> payload;
    uint64_t value = 0;

    void wait_on_queue() const { payload->wait_on_queue(value); }
    void signal() const { payload->advance(value); }
  };

  Semaphore(Device& device, const VkSemaphoreCreateInfo& info);

  Payload::Kind kind() const { return kind_; }
  PayloadSlot& payloads() { return payloads_; }

  // What a newly submitted signal or wait stands for. `given` counts only for a timeline.
  Claim claim_signal(uint64_t given);
  Claim claim_wait(uint64_t given);

  // Signals a binary semaphore from the host.
  void signal() { claim_signal(0).signal(); }

 private:
  Payload::Kind kind_;
  PayloadSlot payloads_;
};

}  // namespace scoria::icd
