// The argument of a part's routine: what it needs of its caller, its parameters, and room for its results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "shader_jit/abi/resources.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// A word of 64 bits for each parameter follows it: the value, or the address of its Home if it is varying.
struct PartHeader {
  const Resources* resources;
  // Each of these three is set only if the part's reflection gives it a size.
  std::byte* shared_memory;
  std::byte* private_memory;
  std::byte* task_payload;
  uint64_t active;  // a bit for each lane; never 0
  uint64_t live;    // those that are not helper invocations; set only for a part with side effects
};

// Offsets in bytes.
class PartFrame {
 public:
  PartFrame(const ir::Shader& part, uint32_t lanes);

  static size_t parameter(size_t index) { return sizeof(PartHeader) + index * sizeof(uint64_t); }
  // Of its Home.
  size_t result(size_t index) const { return results_[index]; }
  size_t results_begin() const { return results_begin_; }
  size_t size() const { return size_; }

 private:
  std::vector<size_t> results_;
  size_t results_begin_;
  size_t size_;
};

}  // namespace scoria::jit
