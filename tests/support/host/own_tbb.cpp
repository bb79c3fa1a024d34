// A host that uses oneTBB, and has its own ideas of how.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>

#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

using Control = tbb::global_control;

const Scenario kLimitTbb("limit-tbb", [] { static const Control serial(Control::max_allowed_parallelism, 1); });

const Scenario kDrawInTbb("draw-in-tbb", [] {
  tbb::task_scheduler_handle scheduler{tbb::attach{}};
  const size_t threads = Control::active_value(Control::max_allowed_parallelism);
  const size_t stack_bytes = Control::active_value(Control::thread_stack_size);
  const kit::Device device;
  const Scene scene(device);
  tbb::parallel_for(1U, 5U, [](uint32_t seed) {
    const kit::Device own;
    Scene(own).draw({seed, kManySteps});
  });
  scene.draw({5, kManySteps});
  require(Control::active_value(Control::max_allowed_parallelism) == threads, "oneTBB's parallelism changed");
  require(Control::active_value(Control::thread_stack_size) == stack_bytes, "oneTBB's stack size changed");
  // It throws if anyone else holds the scheduler.
  tbb::finalize(scheduler);
  scene.draw({6, kManySteps});
});

}  // namespace
}  // namespace scoria::test
