// Machine code mapped for running. Its pages are never writable and executable at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria::jit {

// The table behind imported_pointer(). It lies just before the code.
inline constexpr uint32_t kMaxImports = 8;
inline constexpr size_t kImportBytes = kMaxImports * sizeof(void*);

class Executable {
 public:
  explicit Executable(std::span<const std::byte> code, std::span<void* const> imports = {});  // throws Error
  ~Executable();
  Executable(const Executable&) = delete;
  Executable& operator=(const Executable&) = delete;

  void* entry() const { return pages_ + kImportBytes; }
  std::span<const std::byte> code() const { return {pages_ + kImportBytes, size_}; }

 private:
  std::byte* pages_ = nullptr;
  size_t size_;
};

}  // namespace scoria::jit
