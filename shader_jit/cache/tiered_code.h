// A routine that is interpreted at first, and compiled once it has run for about as long as compiling takes.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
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

class TieredCode : public Callable {
 public:
  using Body = std::function<void(Val args)>;

  // The arguments are those of obtain_routine(). `body` may run again during any call. A routine that is expected to
  // be `busy` is compiled at once. Throws Error.
  TieredCode(const Hash128& key, std::string name, CodeStore* store, Body body, bool busy,
             CompilePolicy policy = compile_policy());
  ~TieredCode();
  TieredCode(const TieredCode&) = delete;
  TieredCode& operator=(const TieredCode&) = delete;

  bool is_compiled() const { return function.load() != &run_steps; }

 private:
  static void run_steps(const void* args, Callable* self) noexcept;
  void prepare(bool busy, CompilePolicy policy);
  void use(std::shared_ptr<const Executable> code);

  const Hash128 key_;
  const std::string name_;
  CodeStore* const store_;
  const Body body_;
  std::vector<std::byte> steps_;
  uint64_t steps_worth_compiling_ = UINT64_MAX;
  std::atomic<uint64_t> steps_taken_ = 0;
  std::atomic<bool> compile_started_ = false;
  std::shared_ptr<const Executable> code_;
};

}  // namespace scoria::jit
