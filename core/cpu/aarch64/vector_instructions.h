// Reach this through core/cpu/vector_instructions.h.
#pragma once

#include <arm_neon.h>

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

// All of the driver's C++ may use NEON.
#define SCORIA_VECTOR_CODE

namespace scoria::native {

template <typename T>
using Lanes = std::array<T, 16 / sizeof(T)>;

template <typename To, typename From>
Lanes<To> pack_saturate(const Lanes<From>& a, const Lanes<From>& b) {
  using Wide = std::conditional_t<sizeof(To) == 1, int16x8_t, int32x4_t>;
  const auto x = std::bit_cast<Wide>(a);
  const auto y = std::bit_cast<Wide>(b);
  if constexpr (std::is_same_v<To, int8_t>) {
    return std::bit_cast<Lanes<To>>(vqmovn_high_s16(vqmovn_s16(x), y));
  } else if constexpr (std::is_same_v<To, uint8_t>) {
    return std::bit_cast<Lanes<To>>(vqmovun_high_s16(vqmovun_s16(x), y));
  } else if constexpr (std::is_same_v<To, int16_t>) {
    return std::bit_cast<Lanes<To>>(vqmovn_high_s32(vqmovn_s32(x), y));
  } else {
    return std::bit_cast<Lanes<To>>(vqmovun_high_s32(vqmovun_s32(x), y));
  }
}

inline Lanes<int16_t> multiply_add_pairs(const Lanes<uint8_t>& a, const Lanes<int8_t>& b) {
  const auto x = std::bit_cast<uint8x16_t>(a);
  const auto y = std::bit_cast<int8x16_t>(b);
  const int16x8_t low = vmulq_s16(vreinterpretq_s16_u16(vmovl_u8(vget_low_u8(x))), vmovl_s8(vget_low_s8(y)));
  const int16x8_t high = vmulq_s16(vreinterpretq_s16_u16(vmovl_high_u8(x)), vmovl_high_s8(y));
  return std::bit_cast<Lanes<int16_t>>(vqaddq_s16(vuzp1q_s16(low, high), vuzp2q_s16(low, high)));
}

inline Lanes<int32_t> multiply_add_pairs(const Lanes<int16_t>& a, const Lanes<int16_t>& b) {
  const auto x = std::bit_cast<int16x8_t>(a);
  const auto y = std::bit_cast<int16x8_t>(b);
  return std::bit_cast<Lanes<int32_t>>(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
}

inline uint16_t lowest_bits(const Lanes<uint8_t>& lanes) {
  constexpr int8x16_t kPlaces = {0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
  const uint8x16_t bits = vshlq_u8(vandq_u8(std::bit_cast<uint8x16_t>(lanes), vdupq_n_u8(1)), kPlaces);
  return static_cast<uint16_t>(vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8);
}

inline float widen_half(uint16_t half) { return std::bit_cast<__fp16>(half); }

inline uint16_t narrow_to_half(float value) {
  return vget_lane_u16(vreinterpret_u16_f16(vcvt_f16_f32(vdupq_n_f32(value))), 0);
}

// The counter that generated code reads, once the instructions before it have ended. It has no portable form.
inline uint64_t cycle_count() {
  uint64_t count = 0;
  asm volatile("isb\n\tmrs %0, cntvct_el0" : "=r"(count));
  return count;
}

}  // namespace scoria::native
