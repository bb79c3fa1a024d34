#include "core/os/futex.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <ctime>

namespace scoria {
namespace {

int operation(int code, FutexScope scope) { return scope == FutexScope::Process ? code | FUTEX_PRIVATE_FLAG : code; }

}  // namespace

void futex_wait(const std::atomic<uint32_t>& word, uint32_t seen, uint64_t timeout_ns, FutexScope scope) {
  constexpr uint64_t kSecond = 1'000'000'000;
  const timespec limit = {static_cast<time_t>(timeout_ns / kSecond), static_cast<long>(timeout_ns % kSecond)};
  // syscall() does not act on a cancellation by itself.
  int cancel_type = 0;
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &cancel_type);
  syscall(SYS_futex, &word, operation(FUTEX_WAIT, scope), seen, timeout_ns == UINT64_MAX ? nullptr : &limit, nullptr,
          0);
  pthread_setcanceltype(cancel_type, nullptr);
}

void futex_announce(std::atomic<uint32_t>& word, FutexScope scope) noexcept {
  ++word;
  syscall(SYS_futex, &word, operation(FUTEX_WAKE, scope), INT_MAX, nullptr, nullptr, 0);
}

}  // namespace scoria
