// The floating-point mode in which pixels are computed.
#pragma once

#include <cstdint>

namespace scoria {

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing. Afterwards the thread has its
// own mode and exception flags again.
class FloatMode {
 public:
#if defined(__x86_64__)
  FloatMode() : saved_(__builtin_ia32_stmxcsr()) {
    if ((saved_ & ~kStatusFlags) != kControl) __builtin_ia32_ldmxcsr(kControl);
  }
  ~FloatMode() {
    if (__builtin_ia32_stmxcsr() != saved_) __builtin_ia32_ldmxcsr(saved_);
  }
#else
  // Zero also keeps the payloads of NaNs, and the IEEE form of halves.
  FloatMode() {
    asm volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(control_), "=r"(status_) : : "memory");
    if (control_ != 0) asm volatile("msr fpcr, xzr" : : : "memory");
  }
  ~FloatMode() {
    if (control_ != 0) asm volatile("msr fpcr, %0" : : "r"(control_) : "memory");
    asm volatile("msr fpsr, %0" : : "r"(status_) : "memory");
  }
#endif
  FloatMode(const FloatMode&) = delete;
  FloatMode& operator=(const FloatMode&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr uint32_t kControl = 0x1f80;
  static constexpr uint32_t kStatusFlags = 0x3f;

  uint32_t saved_;
#else
  uint64_t control_ = 0;
  uint64_t status_ = 0;
#endif
};

}  // namespace scoria
