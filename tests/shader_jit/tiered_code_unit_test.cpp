// When a routine is interpreted and when it is compiled.
#include <gtest/gtest.h>

#include <random>

#include "core/tasks/scheduler.h"
#include "core/tasks/workers.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/interpreter/steps.h"
#include "tests/support/latch.h"

namespace scoria::jit {
namespace {

struct Sum {
  uint32_t count = 0;
  uint32_t total = 0;
};

constexpr uint32_t kLong = 1'000'000;

class Tiers : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!can_interpret()) GTEST_SKIP() << "the interpreter needs AVX2";
  }

  std::unique_ptr<TieredCode> make(bool eager, CompilePolicy policy = CompilePolicy::WhenHot,
                                   CodeStore* stored = nullptr) {
    const auto body = [this](Val args) {
      if (++generated_ == 2 && compiler_ != nullptr) compiler_->arrive_and_wait();
      const Var total(zero(kU32));
      for_range(0u, load(kU32, args), 1u, [&](Val i) { total.set(total.get() + i); });
      store(args + offsetof(Sum, total), total.get());
    };
    return std::make_unique<TieredCode>(key_, "test", CodeHome{stored, owner_}, body, eager, policy);
  }

  static void expect_sum(TieredCode& code, uint32_t count) {
    Sum sum{count};
    code(&sum);
    EXPECT_EQ(sum.total, static_cast<uint32_t>(uint64_t{count} * (count - 1) / 2));
  }

  std::atomic<int> generated_ = 0;
  std::shared_ptr<int> owner_;
  Latch* compiler_ = nullptr;  // holds up the second generation

 private:
  Hash128 key_{std::random_device()(), std::random_device()()};
};

TEST_F(Tiers, ARoutineIsCompiledOnlyAfterMuchWork) {
  const auto code = make(false);
  for (int i = 0; i < 100; ++i) expect_sum(*code, 10);
  EXPECT_FALSE(code->is_compiled());
  for (int i = 0; i < 100; ++i) expect_sum(*code, kLong / 100);
  EXPECT_TRUE(code->is_compiled());
  EXPECT_TRUE(make(false)->is_compiled());
  EXPECT_EQ(generated_, 2);
}

TEST_F(Tiers, OneLongCallGoesOnInMachineCode) {
  const auto code = make(false);
  expect_sum(*code, 100 * kLong);
  EXPECT_EQ(generated_, 2);
  EXPECT_FALSE(code->is_compiled());
}

TEST_F(Tiers, WorkThatIsSpreadOverSubmitsNeverWaitsForItsCompile) {
  if (worker_count() == 1) GTEST_SKIP() << "there is no thread to compile on";
  hold_workers();
  Latch compiler(2);
  compiler_ = &compiler;
  owner_ = std::make_shared<int>();
  const auto code = make(false);
  for (int submit = 0; submit < 1000; ++submit) {
    TieredCode::begin_submit();
    expect_sum(*code, kLong / 1000);
  }
  EXPECT_FALSE(code->is_compiled());
  compiler.arrive_and_wait();
  release_workers();
  EXPECT_TRUE(code->is_compiled());
}

TEST_F(Tiers, OneThreadCompilesWhileOthersRun) {
  const auto code = make(false);
  parallel_for(4000, [&](uint32_t, uint32_t) { expect_sum(*code, 1000); });
  EXPECT_TRUE(code->is_compiled());
  EXPECT_EQ(generated_, 2);
}

TEST_F(Tiers, WorkCountsAcrossTheLivesOfOneRoutine) {
  for (int life = 0; life < 200; ++life) expect_sum(*make(false), kLong / 100);
  EXPECT_TRUE(make(false)->is_compiled());
}

TEST_F(Tiers, AnEagerRoutineIsNeverInterpreted) {
  EXPECT_TRUE(make(true)->is_compiled());
  EXPECT_EQ(generated_, 1);
}

TEST_F(Tiers, TheSettingOverridesBoth) {
  EXPECT_TRUE(make(false, CompilePolicy::Always)->is_compiled());
  const auto code = make(true, CompilePolicy::Never);
  expect_sum(*code, kLong);
  expect_sum(*code, 10);
  EXPECT_FALSE(code->is_compiled());
}

TEST_F(Tiers, StepsAreCachedLikeMachineCode) {
  CodeStore stored;
  make(false, CompilePolicy::WhenHot, &stored);
  EXPECT_GT(stored.serialised_size(), 0U);
  expect_sum(*make(false), 10);
  EXPECT_EQ(generated_, 1);
}

}  // namespace
}  // namespace scoria::jit
