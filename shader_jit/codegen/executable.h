// Machine code mapped for running. Its pages are never writable and executable at once.
#pragma once

#include <cstddef>
#include <span>

namespace scoria::jit {

class Executable {
 public:
  explicit Executable(std::span<const std::byte> code);  // throws Error
  ~Executable();
  Executable(const Executable&) = delete;
  Executable& operator=(const Executable&) = delete;

  void* entry() const { return pages_; }
  std::span<const std::byte> code() const { return {pages_, size_}; }

 private:
  std::byte* pages_ = nullptr;
  size_t size_;
};

// Whether making an Executable has failed because of the system's policy, which will not loosen.
bool machine_code_is_forbidden();

}  // namespace scoria::jit
