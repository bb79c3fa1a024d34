#include "shader_jit/cache/compile_clock.h"

#include <cstdint>
#include <mutex>

namespace scoria::jit {
namespace {

using Clock = std::chrono::steady_clock;

std::mutex mutex;
uint32_t compilers = 0;
Clock::time_point since;  // when `compilers` last left 0
Clock::duration before;   // the time up to `since`

}  // namespace

Clock::duration time_spent_compiling() {
  const std::lock_guard lock(mutex);
  return compilers != 0 ? before + (Clock::now() - since) : before;
}

Compiling::Compiling() {
  const std::lock_guard lock(mutex);
  if (compilers++ == 0) since = Clock::now();
}

Compiling::~Compiling() {
  const std::lock_guard lock(mutex);
  if (--compilers == 0) before += Clock::now() - since;
}

}  // namespace scoria::jit
