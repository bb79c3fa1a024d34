// Loads, stores and atomics of a vector of invocations, by the cheapest means that their addresses allow.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "shader_jit/codegen/value.h"
#include "shader_jit/emit/lane_pattern.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

using Results = std::array<Val, 4>;

enum class Bounds : uint8_t {
  Checked,     // components beyond `size` read as 0 and are not written
  Safe,        // every lane's address may be read, and 16 bytes or its stride after it
  ActiveOnly,  // only what the active lanes ask for may be touched
};

struct MemoryAccess {
  Val base;
  Val size;                        // U32, when Checked
  bool size_is_invariant = false;  // a constant or a prologue value
  Bounds bounds = Bounds::Checked;
  // U32, or I64 when ActiveOnly. A scalar is lane 0's, and the others follow by `stride`. For a vector, `stride` is a
  // guess that holds within runs of `run_length` lanes.
  Val offset;
  std::optional<int32_t> stride = 0;
  uint32_t run_length = 0;
  const LanePattern* pattern = nullptr;  // for a vector that is not ActiveOnly: a better guess than `stride`
  Type element;
  uint32_t count = 1;
  bool is_volatile = false;
  Val mask;  // a vector; not empty for a load
};

Results load_components(const MemoryAccess& access);
void store_components(const MemoryAccess& access, std::span<const Val> values);
// `exclusive`: no other thread can reach the memory.
Val apply_atomic(const MemoryAccess& access, ir::AtomicOp op, Val value, Val comparator, bool exclusive);

// The `bytes` bytes at a U32 offset of a buffer of `size`: in place, or as a copy with zeros for those out of bounds.
Val readable_bytes(Val base, Val size, Val offset, uint32_t bytes);

}  // namespace scoria::jit
