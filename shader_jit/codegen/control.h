// Control flow and calls in generated code. Conditions are scalar Bool; a constant one generates only its own arm.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "core/common/function_ref.h"
#include "core/cpu/isa.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

using Code = FunctionRef<void()>;

enum class Odds : uint8_t { Even, Likely, Unlikely };  // that the condition holds

// What the CPU that the routine is for can do.
const CpuFeatures& target_cpu();
// Whether the routine is for the interpreter, to which a gather is one step like any other.
bool target_is_interpreter();

// The Ptr to the routine's Callable. Not within call_outlined().
Val own_callable();

void when(Val condition, Code then, Odds odds = Odds::Even);
void when(Val condition, Code then, Code otherwise, Odds odds = Odds::Even);
// The value of the arm that ran. Both give one type.
Val choose(Val condition, FunctionRef<Val()> then, FunctionRef<Val()> otherwise, Odds odds = Odds::Even);
void while_loop(FunctionRef<Val()> condition, Code body);
void do_while(FunctionRef<Val()> body);  // repeats while the body returns true
// for (index = begin; index < end; index += step)
void for_range(Val begin, Val end, Val step, FunctionRef<void(Val index)> body);
// Runs `body` with the U32 number of each set lane, in rising order.
void for_each_lane(Val mask, FunctionRef<void(Val lane)> body);

// A place to jump to. Place each once. Code after a jump and before the next label never runs.
class Label {
 public:
  Label();
  void place() const;
  void jump() const;
  void jump_if(Val condition, Odds odds = Odds::Even) const;

 private:
  void* block_;
};

// Generates `code` at the end of the function's prologue, which runs once before all else. It may branch, and may use
// the parameters, constants and earlier prologue values; what it defines can be used anywhere. Calls may nest.
void at_entry(Code code);
inline Val entry_value(FunctionRef<Val()> code) {
  Val result;
  at_entry([&] { result = code(); });
  return result;
}

// Calls C code through a pointer. Arguments and result are scalars.
Val call(Type result, Val function, std::initializer_list<Val> arguments);

// Calls a function of this module, which `body` defines on the first call with this name. The body sees its parameters
// only, never the caller's values. Parameters and results may be of any type.
std::vector<Val> call_outlined(std::string_view name, std::span<const Val> arguments,
                               FunctionRef<std::vector<Val>(std::span<const Val> parameters)> body);

// Runs `body` for each U32 instance below `count` (1 to `max_count`). The instances take turns, in order: each runs to
// its next suspend() or its end. Values and Vars made in the body belong to the instance, and only those that live
// across a suspend() are saved. Vars made outside, and all stack_memory(), are common to the instances. No nesting.
void interleave(Val count, uint32_t max_count, FunctionRef<void(Val instance)> body);
void suspend();

}  // namespace scoria::jit
