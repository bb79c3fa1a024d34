#include "icd/sync/host_wait.h"

#include "icd/device/device.h"
#include "icd/sync/polling.h"

namespace scoria::icd {

VkResult wait_on_host(Device& device, uint32_t count, FunctionRef<WaitTarget(uint32_t)> target, bool all,
                      uint64_t timeout_ns) {
  const auto ready = [&] {
    for (uint32_t i = 0; i < count; ++i) {
      if (target(i).reached() != all) return !all;
    }
    return all;
  };
  for (uint32_t i = 0; i < count; ++i) {
    if (!target(i).payload.foreign() || target(i).reached()) continue;
    const bool ended = target(i).payload.watch([&] { return ready() || device.lost(); }, timeout_ns, count == 1);
    return device.wait([ended] { return ended; }, 0);
  }
  if (timeout_ns == 0 && count != 0 && !ready()) rest_if_spinning(device, &target(0).payload, ready);
  return device.wait(ready, timeout_ns);
}

}  // namespace scoria::icd
