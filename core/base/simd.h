// Has Highway compile code for each `Isa`, and picks among them by `active_isa()`. Highway's own
// dispatch is not used: its choice is global state in a library that the host program may share.
//
// Include this before any Highway header:
//
//   #include "core/base/simd.h"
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

#include "core/base/active_isa.h"
#include "core/cpu/highway_targets.h"

// A pointer to the version of `function` for this process.
#define SCORIA_DISPATCH(function) SCORIA_DISPATCH_FOR(::scoria::active_isa(), function)
