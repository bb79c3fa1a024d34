// Moves values between records in memory (shader_jit/abi/interface.h) and vectors that hold one slot of every lane.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/abi/interface.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/body.h"

namespace scoria::jit {

inline uint32_t record_bytes(const SlotSet& layout) { return layout.record_words() * 4; }
// In the order of their words.
std::vector<uint32_t> slots_of(const SlotSet& layout);

// The words of a record in `layout`, padding included, as U32 vectors. An absent value is 0.
std::vector<Val> record_words(const SlotSet& layout, FunctionRef<Val(uint32_t slot)> value);
// Stores one record for each lane, one after another. The words are a multiple of 4.
void store_consecutive_records(Val address, std::span<const Val> words);
// Stores each lane's record at `base` + offsets[lane] bytes.
void store_scattered_records(Val base, Val offsets, std::span<const Val> words);

// One record for each four lanes, or one for all lanes. It is read 16 bytes at a time, and must not change.
class QuadRecords {
 public:
  QuadRecords() = default;
  explicit QuadRecords(std::vector<Val> addresses) : addresses_(std::move(addresses)) {}

  // The records that these point to at `offset`.
  QuadRecords follow(size_t offset) const;
  // The four F32 words at a scalar byte offset, of each record side by side.
  Val row(Val offset) const;
  std::array<Val, 4> first_rows() const;
  // Word `k` of each lane's record, from a row or from arithmetic on rows. A scalar when there is one record.
  static Val pick(Val row, uint32_t k);
  Val word(size_t offset) const { return pick(row(offset & ~size_t{15}), offset % 16 / 4); }

 private:
  std::vector<Val> addresses_;
};

// The outputs of a shader that stores each slot once, or once for each emitted vertex.
class OutputSlots {
 public:
  // Every slot starts as 0.
  explicit OutputSlots(const SlotSet& written);

  void store(const IoAccess& access, Val value) const;
  Val get(uint32_t slot) const;  // absent if the shader never writes it

 private:
  std::array<Var, slot::kCount> values_;
};

// Records kept on the stack with one row for each slot, for shaders that index their interface freely. Lanes that
// take neighbouring elements, as they mostly do, then need one vector access.
class SlotTable {
 public:
  // Accesses may reach `slots` only.
  SlotTable(const SlotSet& slots, uint32_t elements);

  void clear() const;
  // Fills the 16 elements from `first` with the records at `base` + offsets[lane] bytes. Slots that `layout` lacks
  // become 0.
  void read_records(Val first, const SlotSet& layout, Val base, Val offsets) const;
  // The 16 elements from `first`; absent for a slot that the table lacks.
  Val row(uint32_t slot, Val first) const;
  void write_records(Val first, const SlotSet& layout, Val address) const;

  // `element` is an integer of any shape. An element out of range reads any value, and is not stored.
  Val load(uint32_t slot, Val element) const;
  // `slot` is U32, of any shape.
  void store(Val slot, Val element, Val value, Val mask) const;
  // The same where lane i has element `first` + i, and `slot` is a scalar.
  void store_run(Val slot, Val first, Val value, Val mask) const;

 private:
  Val row_offset(Val slot) const { return (slot - first_slot_) * (pitch_ * 4); }
  Val address_of(Val slot, Val element) const;

  SlotSet slots_;
  uint32_t elements_;
  uint32_t pitch_;  // in elements, with room for a vector that starts up to a vector before or after the row
  uint32_t first_slot_ = 0;
  Val memory_;  // of element 0 of the first row
};

}  // namespace scoria::jit
