#include "shader_jit/cache/tiered_code.h"

#include <algorithm>
#include <array>
#include <mutex>

#include "core/base/log.h"
#include "core/common/error.h"
#include "core/tasks/background.h"
#include "core/tasks/scheduler.h"
#include "shader_jit/cache/code_cache.h"
#include "shader_jit/cache/dump.h"
#include "shader_jit/interpreter/steps.h"

namespace scoria::jit {
namespace {

constexpr uint64_t kStepsPerCompile = 1'200'000;
constexpr uint64_t kStepsPerInstruction = 12'000;
// The rest of a loop is taken to be like its start, but for at most this many times as long.
constexpr uint64_t kMostForesight = 16;
// Work counts by the submit, up to this many: what trickles in is slow to repay a compile.
constexpr uint32_t kMostDiscount = 6;
// Batch work that comes in this many submits running is likely to come in many more.
constexpr uint32_t kFirstRepeat = 2;
constexpr uint32_t kLastEarlyRepeat = 3;
constexpr uint64_t kExpectedRepeats = 8;

std::atomic<uint64_t> current_submit = 0;

// The steps that destroyed routines took, for programs that make the same pipeline again and again.
class PastSteps {
 public:
  uint64_t recall(const Hash128& key) {
    const std::lock_guard lock(mutex_);
    const auto& [known, steps] = entries_[key.low % entries_.size()];
    return known == key ? steps : 0;
  }

  void note(const Hash128& key, uint64_t steps) {
    const std::lock_guard lock(mutex_);
    entries_[key.low % entries_.size()] = {key, steps};
  }

 private:
  std::mutex mutex_;
  std::array<std::pair<Hash128, uint64_t>, 512> entries_{};
};

// Never destroyed: a queue may still run while the process exits.
PastSteps& past_steps() {
  static auto* const steps = new PastSteps;
  return *steps;
}

}  // namespace

CompilePolicy compile_policy() {
  // A routine with a deadline may end in an exception, which must not pass through the interpreter.
  const bool needs_machine_code = dumping() || compile_options().deadline;
  if (!can_interpret() || needs_machine_code) return CompilePolicy::Always;
  return machine_code_is_forbidden() ? CompilePolicy::Never : settings().compile_policy;
}

TieredCode::TieredCode(const Hash128& key, std::string name, CodeHome home, Body body, bool eager, CompilePolicy policy)
    : key_(key), name_(std::move(name)), home_(std::move(home)), body_(std::move(body)) {
  try {
    prepare(eager, policy);
  } catch (const Error&) {
    // This may be the routine that learned that machine code is forbidden.
    if (policy == CompilePolicy::Never || compile_policy() != CompilePolicy::Never) throw;
    prepare(eager, CompilePolicy::Never);
  }
}

void TieredCode::prepare(bool eager, CompilePolicy policy) {
  if (policy == CompilePolicy::WhenHot && !eager) {
    if (auto code = find_routine(key_, name_, home_.store)) {
      use(std::move(code));
      return;
    }
    expected_steps_ = steps_taken_ = past_steps().recall(key_);
  }
  if (policy == CompilePolicy::Never || (policy == CompilePolicy::WhenHot && !eager)) {
    steps_ = obtain_steps(key_, name_, home_.store, body_);
  }
  if (steps_.empty()) {
    use(obtain_routine(key_, name_, home_.store, body_));
    return;
  }
  if (policy == CompilePolicy::WhenHot) {
    compile_steps_ = kStepsPerCompile + kStepsPerInstruction * header_of(steps_).instructions;
    next_request_ = compile_steps_ / kEarliness;
  }
  function = run_steps;
}

TieredCode::~TieredCode() {
  if (!steps_.empty()) past_steps().note(key_, steps_taken_);
}

void TieredCode::begin_submit() { current_submit.fetch_add(1, std::memory_order_relaxed); }

void TieredCode::use(std::shared_ptr<const Executable> code) {
  code_ = std::move(code);
  function.store(reinterpret_cast<Function>(code_->entry()), std::memory_order_release);
}

// Generated code may be the caller, so nothing is thrown.
void TieredCode::compile() noexcept {
  if (compile_steps_ == UINT64_MAX || compile_started_) return;
  const std::unique_lock lock(compiling_, std::try_to_lock);
  if (!lock || compile_started_.exchange(true) || machine_code_is_forbidden()) return;
  try {
    use(obtain_routine(key_, name_, home_.store, body_));
  } catch (const std::exception& error) {
    if (machine_code_is_forbidden()) return;  // which has been said
    log_message(LogLevel::Warn, "%s stays slow, as it could not be compiled: %s", name_.c_str(), error.what());
  }
}

void TieredCode::await_compile() noexcept {
  compiling_.lock();
  compiling_.unlock();
}

bool TieredCode::resume(uint32_t step, std::byte* frame) noexcept {
  const Executable* code = nullptr;
  try {
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = resumptions_.try_emplace(step);
    if (is_new && !machine_code_is_forbidden())
      entry->second = obtain_resumption(key_, name_, home_.store, body_, step);
    code = entry->second.get();
  } catch (const std::exception& error) {
    if (machine_code_is_forbidden()) return false;
    log_message(LogLevel::Warn, "a long call of %s stays slow: %s", name_.c_str(), error.what());
  }
  if (code != nullptr) reinterpret_cast<Function>(code->entry())(frame, this);
  return code != nullptr;
}

// Whether the caller does better to compile the routine than to interpret it.
bool TieredCode::is_due() noexcept {
  const bool is_long = expected_steps_.load(std::memory_order_relaxed) >= compile_steps_;
  const uint64_t submit = current_submit.load(std::memory_order_relaxed);
  if (submit_.load(std::memory_order_relaxed) != submit && submit_.exchange(submit) != submit) {
    expected_steps_ = 0;
    ++submits_;
  }
  return is_long || (is_repeating() && is_busy());
}

bool TieredCode::is_repeating() const {
  return home_.is_batch_work && submits_ >= kFirstRepeat && submits_ <= kLastEarlyRepeat;
}

// A request is made again each time that the work has doubled, since the last device may have dropped it.
void TieredCode::count(uint64_t steps) noexcept {
  const LoopProgress loop = loop_progress();
  const uint64_t foresight = std::clamp<uint64_t>(loop.count / loop.begun / 2, 1, kMostForesight);
  expected_steps_.fetch_add(steps * foresight, std::memory_order_relaxed);
  const uint64_t taken = steps_taken_.fetch_add(steps, std::memory_order_relaxed) + steps;
  const uint64_t seen = home_.is_batch_work ? std::max(taken, expected_steps_.load(std::memory_order_relaxed)) : taken;
  const uint32_t discount = std::clamp(submits_.load(std::memory_order_relaxed), 1u, kMostDiscount);
  const uint64_t work = is_repeating() ? seen * kExpectedRepeats : seen / discount;
  uint64_t due = next_request_.load(std::memory_order_relaxed);
  if (work < due || compile_started_ || !next_request_.compare_exchange_strong(due, 2 * work)) return;
  if (run_for(home_.owner, Priority::Relieve, [this] { compile(); })) return;
  if (taken >= compile_steps_) expected_steps_ = taken;
}

// While one thread compiles, the others go on interpreting. For batch work that repeats, they leave the CPUs to it.
void TieredCode::run_steps(const void* args, Callable* self) noexcept {
  auto& code = static_cast<TieredCode&>(*self);
  if (code.compile_steps_ != UINT64_MAX && code.is_due()) {
    code.compile();
    if (code.is_repeating()) code.await_compile();
    if (code.is_compiled()) return code(args);
  }
  const auto resume = [&](uint32_t step, std::byte* frame) { return code.resume(step, frame); };
  const uint64_t steps = interpret(code.steps_, args, self, code.compile_steps_, resume);
  if (code.compile_steps_ != UINT64_MAX) code.count(steps);
}

}  // namespace scoria::jit
