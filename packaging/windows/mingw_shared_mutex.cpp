// What std::shared_mutex calls. MinGW's own allocates memory and handles, which that class never frees, and does not
// let a reader in again while a writer waits. This one is its word alone, and treats readers as glibc's does.
#include <pthread.h>
#include <windows.h>

#include <atomic>
#include <cerrno>

namespace {

// Each reader adds 1.
constexpr pthread_rwlock_t kFree = PTHREAD_RWLOCK_INITIALIZER;
constexpr pthread_rwlock_t kWritten = kFree - 1;

int take(pthread_rwlock_t* lock, bool to_write, bool waits) {
  const std::atomic_ref word(*lock);
  for (pthread_rwlock_t seen = word.load();;) {
    if (to_write ? seen == kFree : seen != kWritten) {
      if (word.compare_exchange_weak(seen, to_write ? kWritten : seen + 1)) return 0;
    } else if (waits) {
      WaitOnAddress(lock, &seen, sizeof seen, INFINITE);
      seen = word.load();
    } else {
      return EBUSY;
    }
  }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int pthread_rwlock_rdlock(pthread_rwlock_t* lock) { return take(lock, false, true); }
int pthread_rwlock_wrlock(pthread_rwlock_t* lock) { return take(lock, true, true); }
int pthread_rwlock_tryrdlock(pthread_rwlock_t* lock) { return take(lock, false, false); }
int pthread_rwlock_trywrlock(pthread_rwlock_t* lock) { return take(lock, true, false); }

int pthread_rwlock_unlock(pthread_rwlock_t* lock) {
  const std::atomic_ref word(*lock);
  const pthread_rwlock_t step = word.load() == kWritten ? 1 : -1;
  if (word.fetch_add(step) + step == kFree) WakeByAddressAll(lock);
  return 0;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
