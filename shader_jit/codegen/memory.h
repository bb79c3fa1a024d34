// Memory access in generated code. Addresses need no alignment, except for atomics. Bool is never in memory.
// Where a mask is absent, all lanes take part; a lane that is masked off touches no memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/common/function_ref.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

Val load(Type type, Val address);
// Of memory that does not change while the routine runs, so that equal loads merge across stores.
Val load_invariant(Type type, Val address);
Val load_volatile(Type type, Val address);
void store(Val address, Val value);
Val load_masked(Type type, Val address, Val mask);  // 0 in the other lanes
// Lanes of 8 or 16 bits are slow without mask registers, and all are on the oldest CPUs, unless the whole mask is set.
void store_masked(Val address, Val value, Val mask);
// Faster, for memory that no other thread uses: the other lanes may be read and written back.
void store_blended(Val address, Val value, Val mask);
void prefetch(Val address);

// In the functions below, lane i is at `base` + offsets[i] bytes. Offsets are I32, U32 or 64-bit.
Val gather(Type element, Val base, Val offsets, Val mask = {});  // 0 in the other lanes
// The same in little code, for where it seldom runs.
Val compact_gather(Type element, Val base, Val offsets, Val mask = {});
void scatter(Val base, Val offsets, Val values, Val mask = {});  // in rising lane order

// The Ptr of each lane. Ask for one just before its use, so that few registers hold addresses.
class LaneAddresses {
 public:
  LaneAddresses(Val base, Val offsets);
  Val operator[](uint32_t lane) const;

 private:
  Val base_;
  Val offsets_;
  Val memory_;
};

// Transposes each group of four lanes across the four vectors. It is its own inverse.
std::array<Val, 4> transpose_quads(const std::array<Val, 4>& rows);
// Each lane reads `words` (1 to 4) neighbouring 32-bit words; result k holds word k of every lane, as `element`.
// Three words read 16 bytes. Much faster than a gather for each word. The lanes are a multiple of 4.
std::array<Val, 4> load_records(Type element, Val base, Val offsets, uint32_t words = 4);
// The same from one scalar address for each lane.
std::array<Val, 4> load_records(Type element, std::span<const Val> addresses, uint32_t words = 4);
using AddressOfLane = FunctionRef<Val(uint32_t lane)>;
std::array<Val, 4> load_records(Type element, uint32_t lanes, AddressOfLane address, uint32_t words);
// The inverse, of 1 to 4 vectors of 32-bit words; it writes exactly that many words a lane.
void store_records(Val base, Val offsets, std::span<const Val> words);
void store_records(std::span<const Val> addresses, std::span<const Val> words);

enum class Atomic : uint8_t { Exchange, Add, Min, Max, And, Or, Xor };
// Scalar and sequentially consistent. They return the old value. Float Min and Max prefer the operand that is not NaN.
Val atomic(Atomic op, Val address, Val value);
Val atomic_compare_exchange(Val address, Val expected, Val value);
Val atomic_load(Type type, Val address);
// Of flags that other threads raise: later loads see what those stored before. Each lane is at `base` + its offset.
Val acquire_gather(Type element, Val base, Val offsets);
void atomic_store(Val address, Val value);
void memory_fence();  // acquire and release
Val cycle_count();    // U64: the time-stamp counter, read after all earlier instructions

// Uninitialised bytes in the function's frame, 64-byte aligned.
Val stack_memory(size_t bytes);
// Read-only bytes in the routine, 64-byte aligned, or 8-byte for the interpreter. Equal contents are stored once.
Val constant_memory(const void* data, size_t bytes);
Val null_pointer();
void fill_zero(Val address, size_t bytes);

// A mutable variable of any type; it ends up in registers. Copies name the same variable.
class Var {
 public:
  Var() = default;
  explicit Var(Type type);    // holds any value until it is set
  explicit Var(Val initial);  // set here, each time control passes

  bool present() const { return type_.kind != Kind::Void; }
  Type type() const { return type_; }
  Val get() const;
  void set(Val value) const;  // broadcasts, and takes any kind of the same width as bits
  void forget() const;        // from here it holds any value, so no register carries it around a loop
  void set(Val value, Val mask) const { set(select(mask, value, get())); }

 private:
  Val address_;
  Type type_;
};

// Variables for those of four values that are present. They are declared by the first set().
class VarArray {
 public:
  void set(const std::array<Val, 4>& values);
  // `like` gives the types; what has not been set yet may be anything.
  std::array<Val, 4> get(const std::array<Val, 4>& like = {});

 private:
  std::array<Var, 4> vars_;
};

}  // namespace scoria::jit
