// scheduler_unit_test.cpp gives this program seven workers.
#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <thread>
#include <vector>

#include "core/common/error.h"
#include "core/tasks/background.h"
#include "core/tasks/scheduler.h"
#include "core/tasks/task_graph.h"
#include "core/tasks/workers.h"
#include "tests/support/latch.h"

namespace scoria {
namespace {

using Size = TaskGraph::Size;

TEST(TaskGraph, EachNodeRunsOnceAndAfterThoseThatItNames) {
  constexpr uint32_t kNodes = 3000;
  std::mt19937_64 random(kNodes);
  std::vector<std::atomic<uint32_t>> parts_done(kNodes);
  with_workers([&] {
    TaskGraph graph;
    for (uint32_t node = 0; node < kNodes; ++node) {
      ASSERT_EQ(graph.next_place(), node % TaskGraph::kPlaces);
      const uint32_t first = node - std::min<uint32_t>(node, 1 + random() % 40);
      const uint32_t second = node - std::min<uint32_t>(node, 1 + random() % 4);
      const TaskGraph::Set after = uint64_t{1} << first % 64 | uint64_t{1} << second % 64;
      graph.add(after, static_cast<Size>(random() % 3), [&, node, first, second] {
        EXPECT_TRUE(node == 0 || (parts_done[first] == 5 && parts_done[second] == 5));
        parallel_for(5, [&](uint32_t, uint32_t) { ++parts_done[node]; });
      });
    }
    graph.wait();
  });
  for (const std::atomic<uint32_t>& parts : parts_done) ASSERT_EQ(parts, 5U);
}

TEST(TaskGraph, IndependentNodesRunAtOnceAndBesideTheirAdder) {
  Latch all_running(4);
  with_workers([&] {
    TaskGraph graph;
    for (const Size size : {Size::Narrow, Size::Narrow, Size::Wide}) {
      graph.add(0, size, [&] { all_running.arrive_and_wait(); });
    }
    graph.start_wide();
    all_running.arrive_and_wait();
    graph.wait();
    EXPECT_EQ(graph.unfinished(), 0U);
  });
}

TEST(TaskGraph, AFailureStopsLaterNodesUntilItIsAbandoned) {
  with_workers([] {
    TaskGraph graph;
    int runs = 0;
    const auto fail_then_count = [&] {
      graph.add(0, Size::Wide, [] { throw Error(VK_ERROR_DEVICE_LOST, "lost"); });
      graph.start_wide();
      graph.add(TaskGraph::kAll, Size::Wide, [&] { ++runs; });
      graph.wait();
    };
    EXPECT_THROW(fail_then_count(), Error);
    graph.abandon();
    EXPECT_EQ(runs, 0);
    graph.add(TaskGraph::kAll, Size::Wide, [&] { ++runs; });
    graph.wait();
    EXPECT_EQ(runs, 1);
  });
}

TEST(TaskGraph, AWaiterTakesNoWorkOfAnotherScope) {
  std::atomic<bool> done = false;
  const std::thread::id waiter = std::this_thread::get_id();
  const std::jthread other([&] {
    while (!done) parallel_for(20, [&](uint32_t, uint32_t) { EXPECT_NE(std::this_thread::get_id(), waiter); });
  });
  for (int round = 0; round < 300; ++round) parallel_for(7, [](uint32_t, uint32_t) { std::this_thread::yield(); });
  done = true;
}

class Background : public ::testing::Test {
 protected:
  Background() { hold_workers(); }
  ~Background() override { release_workers(); }
};

TEST_F(Background, AJobGetsAWorkerInTheMiddleOfALoopThatHasThemAll) {
  Latch all_running(worker_count());
  std::atomic<bool> ran = false;
  std::atomic<uint32_t> begun = 0;
  const auto body = [&](uint32_t index, uint32_t) {
    if (begun++ < worker_count()) all_running.arrive_and_wait();
    if (index == 0) {
      EXPECT_TRUE(run_in_background(Priority::Improve, [&] { ran = true; }));
    }
    if (ran) throw Error(VK_SUCCESS, "the loop has seen the job");
    std::this_thread::yield();
  };
  EXPECT_THROW(parallel_for(UINT32_MAX, body), Error);
}

TEST_F(Background, UrgentJobsComeFirstAndThoseOfADeadOwnerNever) {
  const uint32_t places = worker_count() / 2;
  Latch all_taken(places + 1);
  Latch first_leaves(1);
  Latch others_leave(1);
  for (uint32_t i = 0; i < places; ++i) {
    ASSERT_TRUE(run_in_background(Priority::Relieve, [&, i] {
      all_taken.arrive_and_wait();
      (i == 0 ? first_leaves : others_leave).wait();
    }));
  }
  all_taken.arrive_and_wait();

  std::vector<int> order;
  Latch ended(3);
  const auto owner = std::make_shared<int>();
  const auto add = [&](const std::shared_ptr<int>& from, Priority priority, int number) {
    EXPECT_TRUE(run_for(from, priority, [&, number] {
      order.push_back(number);
      ended.count_down();
    }));
  };
  add(owner, Priority::Guess, 3);
  add(owner, Priority::Improve, 2);
  add(std::make_shared<int>(), Priority::Relieve, 0);
  add(owner, Priority::Relieve, 1);
  first_leaves.count_down();
  ended.wait();
  EXPECT_EQ(order, (std::vector{1, 2, 3}));
  others_leave.count_down();
  release_workers();
  hold_workers();
}

}  // namespace
}  // namespace scoria
