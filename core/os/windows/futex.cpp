// Nothing is shared with other processes here, so the scopes are alike.
#include "core/os/futex.h"

#include <algorithm>

#include "core/os/windows/system.h"

namespace scoria {

void futex_wait(const std::atomic<uint32_t>& word, uint32_t seen, uint64_t timeout_ns, FutexScope /*scope*/) {
  const uint64_t milliseconds = std::min<uint64_t>(timeout_ns / 1'000'000 + 1, INFINITE - 1);
  WaitOnAddress(const_cast<std::atomic<uint32_t>*>(&word), &seen, sizeof seen,
                timeout_ns == UINT64_MAX ? INFINITE : static_cast<DWORD>(milliseconds));
}

void futex_announce(std::atomic<uint32_t>& word, FutexScope /*scope*/) noexcept {
  ++word;
  WakeByAddressAll(&word);
}

}  // namespace scoria
