// Limits Highway to the instruction sets of `Isa`. Reach it through core/base/simd.h.
//
// SCORIA_DISPATCH_FOR gives a pointer to the version of `function` for `isa`. SCORIA_LEAST and SCORIA_GREATEST are for
// vectors of floats, where Highway's Min and Max differ by the CPU: they give `b` unless `a` is less, or greater.
#pragma once

#include "core/cpu/isa.h"

#if defined(__x86_64__)

#define HWY_BASELINE_TARGETS HWY_SSE4
#define HWY_DISABLED_TARGETS (~(HWY_SSE4 | HWY_AVX2 | HWY_AVX3))
#define HWY_DISABLE_PCLMUL_AES

#define SCORIA_TARGETS_WITHOUT_MASK_REGISTERS (HWY_SSE4 | HWY_AVX2)

#define SCORIA_DISPATCH_FOR(isa, function) \
  ::scoria::select_by_isa(isa, &N_SSE4::function, &N_AVX2::function, &N_AVX3::function)

#define SCORIA_LEAST(a, b) hn::Min(a, b)
#define SCORIA_GREATEST(a, b) hn::Max(a, b)

namespace scoria {

template <typename T>
T select_by_isa(Isa isa, T sse4, T avx2, T avx512) {
  if (isa == Isa::Avx512) return avx512;
  return isa == Isa::Avx2 ? avx2 : sse4;
}

}  // namespace scoria

#else

#define HWY_COMPILE_ONLY_STATIC

#define SCORIA_TARGETS_WITHOUT_MASK_REGISTERS HWY_STATIC_TARGET

#define SCORIA_DISPATCH_FOR(isa, function) (static_cast<void>(isa), &HWY_STATIC_DISPATCH(function))

#define SCORIA_LEAST(a, b) hn::IfThenElse(hn::Lt(a, b), a, b)
#define SCORIA_GREATEST(a, b) hn::IfThenElse(hn::Gt(a, b), a, b)

#endif
