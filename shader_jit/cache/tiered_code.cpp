#include "shader_jit/cache/tiered_code.h"

#include <array>
#include <mutex>

#include "core/base/log.h"
#include "core/common/error.h"
#include "shader_jit/cache/code_cache.h"
#include "shader_jit/cache/dump.h"
#include "shader_jit/interpreter/steps.h"

namespace scoria::jit {
namespace {

// What LLVM needs for a routine, in the time of interpreted steps.
constexpr uint64_t kStepsPerCompile = 400'000;
constexpr uint64_t kStepsPerInstruction = 4'000;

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
  // A watched routine may end in an exception, which must not pass through the interpreter.
  const bool needs_machine_code = dumping() || compile_options().watches();
  if (!can_interpret() || needs_machine_code) return CompilePolicy::Always;
  return machine_code_is_forbidden() ? CompilePolicy::Never : settings().compile_policy;
}

TieredCode::TieredCode(const Hash128& key, std::string name, CodeStore* store, Body body, bool busy,
                       CompilePolicy policy)
    : key_(key), name_(std::move(name)), store_(store), body_(std::move(body)) {
  try {
    prepare(busy, policy);
  } catch (const Error&) {
    // This may be the routine that learned that machine code is forbidden.
    if (policy == CompilePolicy::Never || compile_policy() != CompilePolicy::Never) throw;
    prepare(busy, CompilePolicy::Never);
  }
}

void TieredCode::prepare(bool busy, CompilePolicy policy) {
  if (policy == CompilePolicy::WhenHot && !busy) {
    if (auto code = find_routine(key_, name_, store_)) {
      use(std::move(code));
      return;
    }
    steps_taken_ = past_steps().recall(key_);
  }
  if (policy == CompilePolicy::Never || (policy == CompilePolicy::WhenHot && !busy)) {
    steps_ = obtain_steps(key_, name_, store_, body_);
  }
  if (steps_.empty()) {
    use(obtain_routine(key_, name_, store_, body_));
    return;
  }
  if (policy == CompilePolicy::WhenHot) {
    steps_worth_compiling_ = kStepsPerCompile + kStepsPerInstruction * header_of(steps_).instructions;
  }
  function = run_steps;
}

TieredCode::~TieredCode() {
  if (!steps_.empty()) past_steps().note(key_, steps_taken_);
}

void TieredCode::use(std::shared_ptr<const Executable> code) {
  code_ = std::move(code);
  function.store(reinterpret_cast<Function>(code_->entry()), std::memory_order_release);
}

// One thread compiles while the others go on interpreting. Generated code may be the caller, so nothing is thrown.
void TieredCode::run_steps(const void* args, Callable* self) noexcept {
  auto& code = static_cast<TieredCode&>(*self);
  if (code.steps_taken_.load(std::memory_order_relaxed) >= code.steps_worth_compiling_ &&
      !code.compile_started_.exchange(true)) {
    try {
      code.use(obtain_routine(code.key_, code.name_, code.store_, code.body_));
    } catch (const std::exception& error) {
      log_message(LogLevel::Warn, "%s stays slow, as it could not be compiled: %s", code.name_.c_str(), error.what());
    }
    return code(args);
  }
  code.steps_taken_.fetch_add(interpret(code.steps_, args, self), std::memory_order_relaxed);
}

}  // namespace scoria::jit
