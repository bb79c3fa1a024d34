// Limits Highway to the instruction sets of `Isa`. Reach it through core/base/simd.h.
#pragma once

#include "core/cpu/isa.h"

#define HWY_BASELINE_TARGETS HWY_SSE4
#define HWY_DISABLED_TARGETS (~(HWY_SSE4 | HWY_AVX2 | HWY_AVX3))
#define HWY_DISABLE_PCLMUL_AES

#define SCORIA_TARGETS_WITHOUT_MASK_REGISTERS (HWY_SSE4 | HWY_AVX2)

// A pointer to the version of `function` for `isa`.
#define SCORIA_DISPATCH_FOR(isa, function) \
  ::scoria::select_by_isa(isa, &N_SSE4::function, &N_AVX2::function, &N_AVX3::function)

namespace scoria {

template <typename T>
T select_by_isa(Isa isa, T sse4, T avx2, T avx512) {
  if (isa == Isa::Avx512) return avx512;
  return isa == Isa::Avx2 ? avx2 : sse4;
}

}  // namespace scoria
