// Collects the steps, slots, constants and data of a step list, and joins them into its bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "shader_jit/interpreter/steps.h"

namespace scoria::jit {

// Thrown for a routine that the interpreter cannot run.
struct NotInterpretable {
  const char* reason;
};

class StepWriter {
 public:
  // The step's own handler is ignored. Throws NotInterpretable if `handler` is null.
  void add(StepHandler handler, Step step);
  uint32_t position() const { return static_cast<uint32_t>(steps_.size()); }
  void aim_jump(uint32_t jump, uint32_t target) { steps_[jump].count = static_cast<int32_t>(target - jump); }

  // A slot may be one that was released with the same size.
  int32_t allocate(uint64_t bytes);
  int32_t allocate_unshared(uint64_t bytes);
  void release(int32_t slot, uint64_t bytes) { released_[bytes].push_back(slot); }

  int32_t add_constant(std::span<const std::byte> bytes);
  // Returns the offset in the read-only data.
  int32_t add_data(std::span<const std::byte> bytes);

  std::vector<std::byte> finish(uint32_t instructions) const;

 private:
  std::vector<Step> steps_;
  uint64_t frame_bytes_ = kFirstFreeSlot;
  std::map<uint64_t, std::vector<int32_t>> released_;
  std::vector<std::byte> constants_;  // reversed, since they grow downward
  std::vector<std::byte> data_;
};

}  // namespace scoria::jit
