// The host's own mistakes. A tool that stays silent about the driver must still catch these.
#include <atomic>
#include <thread>

#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

const Scenario kLeak("leak", [] {
  static int* volatile block = nullptr;
  // Several, since a stale pointer to the last may stay in a register.
  for (int count = 0; count < 10; ++count) block = new int[100];
  if (block != nullptr) block = nullptr;
});

// Both threads have been in the driver, and nothing orders their writes.
const Scenario kRace("race", [] {
  const kit::Device device;
  Scene(device).draw({});
  static volatile int contested = 0;
  std::atomic<bool> written = false;
  const std::jthread other([&] {
    device.format_properties(VK_FORMAT_R8_UNORM);
    contested = 1;
    written.store(true, std::memory_order_relaxed);
  });
  while (!written.load(std::memory_order_relaxed)) std::this_thread::yield();
  device.format_properties(VK_FORMAT_R8_UNORM);
  contested = contested + 1;
});

#if defined(__x86_64__)
const Scenario kUseAvx("use-avx", [] { __asm__ volatile("vzeroupper"); });
#endif

}  // namespace
}  // namespace scoria::test
