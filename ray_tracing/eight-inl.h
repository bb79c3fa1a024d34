// Eight floats on every instruction set: one or two Highway vectors behind ordinary operators.
#if defined(SCORIA_RAY_TRACING_EIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RAY_TRACING_EIGHT_INL_H
#undef SCORIA_RAY_TRACING_EIGHT_INL_H
#else
#define SCORIA_RAY_TRACING_EIGHT_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>

#include "core/cpu/mask_bits-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::rays::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::CappedTag<float, 8> kFloats;
inline constexpr hn::CappedTag<int32_t, 8> kInts;
inline constexpr size_t kPieceLanes = hn::MaxLanes(kFloats);
inline constexpr size_t kPieces = 8 / kPieceLanes;

struct Eight {
  hn::Vec<hn::CappedTag<float, 8>> piece[kPieces];

  HWY_INLINE Eight() = default;
  HWY_INLINE Eight(float value) {  // NOLINT(google-explicit-constructor): scalars broadcast
    for (auto& each : piece) each = hn::Set(kFloats, value);
  }
  HWY_INLINE explicit Eight(const void* from) {
    for (size_t i = 0; i < kPieces; ++i)
      piece[i] = hn::LoadU(kFloats, static_cast<const float*>(from) + i * kPieceLanes);
  }
  HWY_INLINE void store(void* to) const {
    for (size_t i = 0; i < kPieces; ++i) hn::StoreU(piece[i], kFloats, static_cast<float*>(to) + i * kPieceLanes);
  }
};

#undef SCORIA_ON_EIGHT
#undef SCORIA_BITS_OF_EIGHT
#undef SCORIA_AS_INTS
#define SCORIA_AS_INTS(Op) Op(hn::BitCast(kInts, x), hn::BitCast(kInts, y))
#define SCORIA_ON_EIGHT(name, expression)                 \
  HWY_INLINE Eight name(const Eight& a, const Eight& b) { \
    Eight result;                                         \
    for (size_t i = 0; i < kPieces; ++i) {                \
      const auto x = a.piece[i];                          \
      const auto y = b.piece[i];                          \
      result.piece[i] = hn::BitCast(kFloats, expression); \
    }                                                     \
    return result;                                        \
  }
// A comparison gives a bit for each lane.
#define SCORIA_BITS_OF_EIGHT(name, expression)                        \
  HWY_INLINE uint32_t name(const Eight& a, const Eight& b) {          \
    hn::Mask<hn::CappedTag<float, 8>> masks[kPieces];                 \
    for (size_t i = 0; i < kPieces; ++i) {                            \
      const auto x = a.piece[i];                                      \
      const auto y = b.piece[i];                                      \
      masks[i] = hn::RebindMask(kFloats, expression);                 \
    }                                                                 \
    return scoria::HWY_NAMESPACE::mask_bits<kPieces>(kFloats, masks); \
  }

SCORIA_ON_EIGHT(operator+, hn::Add(x, y))
SCORIA_ON_EIGHT(operator-, hn::Sub(x, y))
SCORIA_ON_EIGHT(operator*, hn::Mul(x, y))
SCORIA_ON_EIGHT(operator/, hn::Div(x, y))
SCORIA_ON_EIGHT(min, SCORIA_LEAST(x, y))
SCORIA_ON_EIGHT(max, SCORIA_GREATEST(x, y))
SCORIA_BITS_OF_EIGHT(operator<, hn::Lt(x, y))
SCORIA_BITS_OF_EIGHT(operator<=, hn::Le(x, y))
// These order floats by their bits, which is quicker, and right unless both are negative.
SCORIA_ON_EIGHT(min_by_bits, SCORIA_AS_INTS(hn::Min))
SCORIA_ON_EIGHT(max_by_bits, SCORIA_AS_INTS(hn::Max))
SCORIA_BITS_OF_EIGHT(above_by_bits, SCORIA_AS_INTS(hn::Gt))

}  // namespace scoria::rays::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
