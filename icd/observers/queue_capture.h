// Hands a queue's commands to the capture, with the names that the application gave to things.
#pragma once

#include "icd/base/observer.h"

namespace scoria::icd {

class DeviceCapture final : public DeviceObserver {
 public:
  std::unique_ptr<QueueObserver> observe(Executor& executor) override;
};

}  // namespace scoria::icd
