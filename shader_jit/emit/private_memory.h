// The arrays that each invocation indexes at run time. Word w of lane i is word w * lanes + i, so that a uniform index
// reads one vector.
#pragma once

#include <cstddef>
#include <cstdint>

#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

class PrivateMemory {
 public:
  // For each of `subgroups` vectors that are under way at once; `subgroup` is the one that this object serves.
  PrivateMemory(const ir::Shader& shader, uint32_t lanes, uint32_t subgroups, Val subgroup);
  // Memory that another routine owns.
  PrivateMemory(uint32_t lane_bytes, uint32_t lanes, Val base);

  Val base() const { return base_; }
  // Offsets are U32 bytes within a lane's memory. Those beyond it reach its last word.
  Val load(Type element, Val offset) const;
  void store(Val offset, Val value, Val mask) const;

 private:
  Val place(Val offset) const;
  Val load_word(Val offset) const;
  void store_word(Val offset, Val word, Val mask) const;

  uint32_t words_;
  uint32_t lanes_;
  Val base_;
};

}  // namespace scoria::jit
