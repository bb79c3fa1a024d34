// The floating-point mode in which pixels are computed.
#pragma once

namespace scoria {

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing.
class FloatMode {
 public:
  FloatMode() : saved_(__builtin_ia32_stmxcsr()) {
    if (differs()) __builtin_ia32_ldmxcsr(kControl);
  }
  ~FloatMode() {
    if (differs()) __builtin_ia32_ldmxcsr(saved_);
  }
  FloatMode(const FloatMode&) = delete;
  FloatMode& operator=(const FloatMode&) = delete;

 private:
  static constexpr unsigned kControl = 0x1f80;
  static constexpr unsigned kStatusFlags = 0x3f;

  bool differs() const { return (saved_ & ~kStatusFlags) != kControl; }

  unsigned saved_;
};

}  // namespace scoria
