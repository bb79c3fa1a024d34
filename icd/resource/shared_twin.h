// Lets private memory be bound to sparse resources, whose requirements ask for the shared memory type. Zink and
// vkd3d-proton bind whatever they have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace scoria::icd {

class SharedTwin {
 public:
  // `memory` is whole pages of the driver's own. Throws std::bad_alloc.
  explicit SharedTwin(std::span<std::byte> memory);
  // Leaves the memory private again, and zero.
  ~SharedTwin();
  SharedTwin(const SharedTwin&) = delete;
  SharedTwin& operator=(const SharedTwin&) = delete;

  // Moves some blocks to shared pages, unless they are there, and returns those. The memory keeps its address and
  // contents, but a write to these blocks during the call may be lost. Throws Error.
  std::byte* share(uint64_t offset, uint64_t size);

 private:
  void move(size_t first, size_t end);

  std::span<std::byte> memory_;
  std::vector<bool> is_shared_;  // by block
  std::byte* twin_;
  int64_t mappings_ = 0;
};

}  // namespace scoria::icd
