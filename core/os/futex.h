// Sleeping on a word of memory. A sleeper holds no lock, so the application may end its thread at any moment.
#pragma once

#include <atomic>
#include <cstdint>

namespace scoria {

enum class FutexScope : uint8_t { Process, System };  // who can map the word

// Sleeps while `word` is `seen`, until it is woken or the time is up; it may also return for no reason. UINT64_MAX is
// no limit. A cancellation point.
void futex_wait(const std::atomic<uint32_t>& word, uint32_t seen, uint64_t timeout_ns, FutexScope scope);

// Changes the word, and wakes all of its sleepers.
void futex_announce(std::atomic<uint32_t>& word, FutexScope scope) noexcept;

}  // namespace scoria
