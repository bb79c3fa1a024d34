// A routine that is interpreted at first, and compiled when the work that it really does is likely to repay that.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "core/base/hash.h"
#include "core/base/settings.h"
#include "shader_jit/abi/callable.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// SCORIA_COMPILE, unless other settings, the CPU or the system leave no choice.
CompilePolicy compile_policy();

// Where a routine's code comes from and goes to.
struct CodeHome {
  CodeStore* store = nullptr;  // optional
  // Keeps the routine, the store and what its generator reads alive. Without one, nothing happens in the background.
  std::weak_ptr<const void> owner;
  bool is_batch_work = false;  // its total time matters, and not that of each frame
};

class TieredCode : public Callable {
 public:
  using Body = std::function<void(Val args)>;

  // The arguments are those of obtain_routine(). `body` may run again at any time, on any thread. An `eager` routine
  // is compiled at once. Throws Error.
  TieredCode(const Hash128& key, std::string name, CodeHome home, Body body, bool eager,
             CompilePolicy policy = compile_policy());
  ~TieredCode();
  TieredCode(const TieredCode&) = delete;
  TieredCode& operator=(const TieredCode&) = delete;

  bool is_compiled() const { return function.load() != &run_steps; }
  // Whether it is compiled, or has done enough work to be.
  bool is_busy() const { return is_compiled() || next_request_ != compile_steps_ / kEarliness; }

  // Compiles it now, unless another thread has begun to. If that fails, it stays interpreted.
  void compile() noexcept;

  // Has the work that follows counted apart from the work before: see is_due().
  static void begin_submit();

 private:
  // A compile in the background begins when the interpreter has taken this part of its time.
  static constexpr uint64_t kEarliness = 24;

  static void run_steps(const void* args, Callable* self) noexcept;
  void prepare(bool eager, CompilePolicy policy);
  void use(std::shared_ptr<const Executable> code);
  bool is_due() noexcept;
  bool is_repeating() const;
  void await_compile() noexcept;
  void count(uint64_t steps) noexcept;
  bool resume(uint32_t step, std::byte* frame) noexcept;

  const Hash128 key_;
  const std::string name_;
  const CodeHome home_;
  const Body body_;
  std::vector<std::byte> steps_;
  uint64_t compile_steps_ = UINT64_MAX;  // what LLVM needs for it, in the time of interpreted steps
  std::shared_ptr<const Executable> code_;
  std::mutex compiling_;
  std::mutex mutex_;
  std::map<uint32_t, std::shared_ptr<const Executable>> resumptions_;  // by step

  alignas(64) std::atomic<uint64_t> steps_taken_ = 0;
  std::atomic<uint64_t> next_request_ = UINT64_MAX;
  std::atomic<uint64_t> submit_ = 0;
  std::atomic<uint64_t> expected_steps_ = 0;  // in that submit
  std::atomic<uint32_t> submits_ = 0;
  std::atomic<bool> compile_started_ = false;
};

}  // namespace scoria::jit
