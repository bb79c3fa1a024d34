#include <gtest/gtest.h>

#include <atomic>
#include <cfenv>
#include <thread>

#include "core/common/error.h"
#include "core/tasks/deferred_failure.h"
#include "core/tasks/scheduler.h"
#include "core/tasks/workers.h"
#include "tests/support/latch.h"
#include "tests/support/system.h"

namespace scoria {
namespace {

// Before any test reads the settings. It is more than small machines have cores.
const int kThreadsAreSet = test::set_variable("SCORIA_THREADS", "7");

TEST(Scheduler, EveryWorkerTakesPartEvenBeyondTheCores) {
  ASSERT_EQ(kThreadsAreSet, 0);
  ASSERT_EQ(worker_count(), 7u);
  Latch all_running(7);
  std::atomic<uint32_t> seen = 0;
  parallel_for(7, [&](uint32_t, uint32_t worker) {
    seen |= 1u << worker;
    all_running.arrive_and_wait();
  });
  EXPECT_EQ(seen, 0x7fu);
}

TEST(Scheduler, ConcurrentAndNestedCallsRunEachIndexOnceOnAnUnsharedWorker) {
  const auto call_often = [] {
    for (uint32_t count = 0; count < 150; ++count) {
      std::vector<std::atomic<int>> runs(count);
      std::vector<std::atomic<bool>> busy(worker_count());
      parallel_for(count, [&](uint32_t index, uint32_t worker) {
        EXPECT_FALSE(busy.at(worker).exchange(true));
        parallel_for(2, [&](uint32_t, uint32_t) { ++runs[index]; });
        busy[worker] = false;
      });
      for (const std::atomic<int>& run : runs) ASSERT_EQ(run, 2);
    }
  };
  const std::jthread other(call_often);
  call_often();
}

TEST(Scheduler, WorkersEndWithTheLastHoldAndComeBackWhenNeeded) {
  static std::atomic<int> ended;
  struct CountsTheEnd {
    ~CountsTheEnd() { ++ended; }
  };
  for (int round = 0; round < 20; ++round) {
    ended = 0;
    hold_workers();
    hold_workers();
    Latch all_running(7);
    parallel_for(7, [&](uint32_t, uint32_t worker) {
      all_running.arrive_and_wait();
      if (worker == 0) return;
      thread_local const CountsTheEnd counter;
    });
    release_workers();
    ASSERT_EQ(ended, 0);
    release_workers();
    // On Windows, a join does not wait for the destructors of a thread.
    for (int wait = 0; wait < 60'000 && ended < 6; ++wait) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    ASSERT_EQ(ended, 6);
  }
}

TEST(Scheduler, AHelpersExceptionReachesTheCaller) {
  Latch both_running(2);
  const auto body = [&](uint32_t, uint32_t worker) {
    both_running.arrive_and_wait();
    if (worker != 0) throw Error(VK_ERROR_DEVICE_LOST, "lost");
  };
  EXPECT_THROW(parallel_for(2, body), Error);
}

TEST(Scheduler, BodiesRoundToNearestAndTheCallersModeReturns) {
  const auto sum_is_rounded_up = [] {
    volatile float tiny = 0x1p-30f;
    return 1.0f + tiny > 1.0f;
  };
  std::fesetround(FE_UPWARD);
  Latch both_running(2);
  parallel_for(2, [&](uint32_t, uint32_t) {
    both_running.arrive_and_wait();
    EXPECT_FALSE(sum_is_rounded_up());
  });
  EXPECT_TRUE(sum_is_rounded_up());
  std::fesetround(FE_TONEAREST);
}

TEST(Scheduler, ADeferredFailureFailsItsOwnLoopAndNoOther) {
  std::atomic<bool> done = false;
  std::jthread bystander([&] {
    while (!done) EXPECT_NO_THROW(parallel_for(50, [](uint32_t, uint32_t) {}));
  });
  const auto fail = [](uint32_t index, uint32_t) {
    try {
      if (index % 7 == 0) throw std::bad_alloc();
    } catch (...) {
      defer_current_exception();
    }
  };
  for (const uint32_t count : {1, 50}) {
    for (int round = 0; round < 200; ++round) EXPECT_THROW(parallel_for(count, fail), std::bad_alloc);
  }
  done = true;
  EXPECT_FALSE(has_deferred_failure());
}

}  // namespace
}  // namespace scoria
