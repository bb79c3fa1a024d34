// Limits Highway to the three instruction sets of `Isa`, and picks among them by `active_isa()`. Highway's own
// dispatch is not used: its choice is global state in a library that the host program may share.
//
// Include this before any Highway header:
//
//   #include "core/simd.h"
//   #undef HWY_TARGET_INCLUDE
//   #define HWY_TARGET_INCLUDE "room/file.cpp"
//   #include <hwy/foreach_target.h>  // must precede highway.h
//   #include <hwy/highway.h>
//   HWY_BEFORE_NAMESPACE();
//   namespace scoria::HWY_NAMESPACE { void work(int n) { ... } }
//   HWY_AFTER_NAMESPACE();
//   #if HWY_ONCE
//   namespace scoria { void work(int n) { SCORIA_DISPATCH(work)(n); } }
//   #endif
#pragma once

#include "core/isa.h"

#define HWY_BASELINE_TARGETS HWY_SSE4
#define HWY_DISABLED_TARGETS (~(HWY_SSE4 | HWY_AVX2 | HWY_AVX3))
#define HWY_DISABLE_PCLMUL_AES

// A pointer to the version of `function` for `isa`.
#define SCORIA_DISPATCH_FOR(isa, function) \
  ::scoria::select_by_isa(isa, &N_SSE4::function, &N_AVX2::function, &N_AVX3::function)
#define SCORIA_DISPATCH(function) SCORIA_DISPATCH_FOR(::scoria::active_isa(), function)

namespace scoria {

template <typename T>
T select_by_isa(Isa isa, T sse4, T avx2, T avx512) {
  if (isa == Isa::Avx512) return avx512;
  return isa == Isa::Avx2 ? avx2 : sse4;
}

}  // namespace scoria
