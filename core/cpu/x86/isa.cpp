#include "core/cpu/isa.h"

#include <cpuid.h>

#include <cstddef>

namespace scoria {
namespace {

// Not every supported compiler's __builtin_cpu_supports knows these three.
bool has_f16c_movbe_lzcnt() {
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_F16C) || !(c & bit_MOVBE)) return false;
  return __get_cpuid(0x80000001, &a, &b, &c, &d) && (c & bit_LZCNT);
}

Isa detect_isa() {
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && has_f16c_movbe_lzcnt();
  if (!avx2) return Isa::Sse4;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512cd");
  return avx512 ? Isa::Avx512 : Isa::Avx2;
}

}  // namespace

bool cpu_is_supported() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt");
}

Isa cpu_isa() {
  static const Isa isa = detect_isa();
  return isa;
}

CpuFeatures features_of(Isa isa) {
  const bool avx2 = isa >= Isa::Avx2;
  const bool avx512 = isa >= Isa::Avx512;
  return {.register_bits = static_cast<uint16_t>(128u << static_cast<uint32_t>(isa)),
          .fused_multiply_add = avx2,
          .half_conversions = avx2,
          .sign_bits = true,
          .table_registers = avx2 ? uint8_t{1} : uint8_t{0},
          .pair_permutes = avx512,
          .mask_registers = avx512,
          .masked_words = avx2,
          .gathers = avx2,
          .scatters = avx512,
          .runs_vector_code = avx2};
}

// AMD's gathers are microcode, and so are Intel's since the fix for Downfall. AVX-VNNI came with the cores that need no
// such fix.
bool has_fast_gathers() {
  static const bool fast = [] {
    constexpr unsigned kAvxVnni = 1u << 4;
    unsigned a = 0;
    unsigned b = 0;
    unsigned c = 0;
    unsigned d = 0;
    __builtin_cpu_init();
    return __builtin_cpu_is("intel") && __get_cpuid_count(7, 1, &a, &b, &c, &d) && (a & kAvxVnni) != 0;
  }();
  return fast;
}

const char* isa_name(Isa isa) {
  constexpr const char* kNames[] = {"sse4", "avx2", "avx512"};
  return kNames[static_cast<size_t>(isa)];
}

}  // namespace scoria
