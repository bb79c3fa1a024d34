// Reach this through core/cpu/vector_instructions.h.
#pragma once

#include <immintrin.h>
#include <x86intrin.h>

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

// The rest of the driver's C++ is built for any x86-64.
#define SCORIA_VECTOR_CODE [[gnu::target("avx2,fma,f16c,bmi,bmi2,lzcnt,popcnt")]]

namespace scoria::native {

template <typename T>
using Lanes = std::array<T, 16 / sizeof(T)>;

template <typename To, typename From>
SCORIA_VECTOR_CODE Lanes<To> pack_saturate(const Lanes<From>& a, const Lanes<From>& b) {
  const auto x = std::bit_cast<__m128i>(a);
  const auto y = std::bit_cast<__m128i>(b);
  if constexpr (sizeof(To) == 1) {
    return std::bit_cast<Lanes<To>>(std::is_signed_v<To> ? _mm_packs_epi16(x, y) : _mm_packus_epi16(x, y));
  } else {
    return std::bit_cast<Lanes<To>>(std::is_signed_v<To> ? _mm_packs_epi32(x, y) : _mm_packus_epi32(x, y));
  }
}

SCORIA_VECTOR_CODE inline Lanes<int16_t> multiply_add_pairs(const Lanes<uint8_t>& a, const Lanes<int8_t>& b) {
  return std::bit_cast<Lanes<int16_t>>(_mm_maddubs_epi16(std::bit_cast<__m128i>(a), std::bit_cast<__m128i>(b)));
}

SCORIA_VECTOR_CODE inline Lanes<int32_t> multiply_add_pairs(const Lanes<int16_t>& a, const Lanes<int16_t>& b) {
  return std::bit_cast<Lanes<int32_t>>(_mm_madd_epi16(std::bit_cast<__m128i>(a), std::bit_cast<__m128i>(b)));
}

inline uint16_t lowest_bits(const Lanes<uint8_t>& lanes) {
  return static_cast<uint16_t>(_mm_movemask_epi8(_mm_slli_epi16(std::bit_cast<__m128i>(lanes), 7)));
}

SCORIA_VECTOR_CODE inline float widen_half(uint16_t half) { return _cvtsh_ss(half); }

SCORIA_VECTOR_CODE inline uint16_t narrow_to_half(float value) {
  return static_cast<uint16_t>(_mm_cvtsi128_si32(_mm_cvtps_ph(_mm_set_ss(value), _MM_FROUND_TO_NEAREST_INT)));
}

// The counter that generated code reads, once the instructions before it have ended. It has no portable form.
inline uint64_t cycle_count() {
  _mm_lfence();
  return __rdtsc();
}

}  // namespace scoria::native
