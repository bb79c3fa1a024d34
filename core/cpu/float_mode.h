// The floating-point mode in which pixels are computed.
#pragma once

namespace scoria {

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing. Afterwards the thread has its
// own mode and exception flags again.
class FloatMode {
 public:
  FloatMode() : saved_(__builtin_ia32_stmxcsr()) {
    if ((saved_ & ~kStatusFlags) != kControl) __builtin_ia32_ldmxcsr(kControl);
  }
  ~FloatMode() {
    if (__builtin_ia32_stmxcsr() != saved_) __builtin_ia32_ldmxcsr(saved_);
  }
  FloatMode(const FloatMode&) = delete;
  FloatMode& operator=(const FloatMode&) = delete;

 private:
  static constexpr unsigned kControl = 0x1f80;
  static constexpr unsigned kStatusFlags = 0x3f;

  unsigned saved_;
};

}  // namespace scoria
