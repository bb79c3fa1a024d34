// A flag that a queue sets and the host waits for.
#pragma once

#include "icd/base/object.h"
#include "icd/sync/payload.h"

namespace scoria::icd {

class Fence : public Object {
 public:
  Fence(Device& device, const VkFenceCreateInfo& info);

  // A payload's value is 1 when it is signaled.
  PayloadSlot& payloads() { return payloads_; }

  void reset() {
    payloads_.drop_temporary();
    payloads_.current()->reset();
  }
  void signal() {
    const std::shared_ptr<Payload> payload = payloads_.current();  // the fence may be destroyed once it is signaled
    payload->advance(1);
  }

 private:
  PayloadSlot payloads_;
};

}  // namespace scoria::icd
