// Sixteen 32-bit lanes on every instruction set: one, two or four Highway vectors behind ordinary operators.
// No operation fuses or estimates, so all targets give the same bits.
#if defined(SCORIA_RASTERIZER_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RASTERIZER_LANES_INL_H
#undef SCORIA_RASTERIZER_LANES_INL_H
#else
#define SCORIA_RASTERIZER_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <type_traits>

#include "core/cpu/hints.h"
#include "core/cpu/mask_bits-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename T>
using Tag = hn::ScalableTag<T>;
inline constexpr int kPartLanes = static_cast<int>(hn::MaxLanes(Tag<int32_t>()));
inline constexpr int kParts = 16 / kPartLanes;

#undef SCORIA_EACH_PART
// The body of a function whose result of type `Type` is `expression` for each part `i`.
#define SCORIA_EACH_PART(Type, expression)                                              \
  Type result;                                                                          \
  _Pragma("GCC unroll 4") for (int i = 0; i < kParts; ++i) result.part[i] = expression; \
  return result

struct Mask {
  hn::Mask<Tag<int32_t>> part[kParts];

  static HWY_INLINE Mask from_bits(uint32_t bits) { SCORIA_EACH_PART(Mask, part_from_bits(bits >> (i * kPartLanes))); }

  HWY_INLINE uint32_t bits() const { return scoria::HWY_NAMESPACE::mask_bits<kParts>(Tag<int32_t>(), part); }

 private:
  static HWY_INLINE hn::Mask<Tag<int32_t>> part_from_bits(uint32_t bits) {
    const uint64_t word = bits;
    return hn::LoadMaskBits(Tag<int32_t>(), reinterpret_cast<const uint8_t*>(&word));
  }
};

// Without mask registers, a compiler that sees a comparison's result cross a branch packs it into narrow lanes and
// back, which takes longer than the tests that the mask serves.
HWY_INLINE hn::Mask<Tag<int32_t>> kept_wide(hn::Mask<Tag<int32_t>> mask) {
#if HWY_TARGET & SCORIA_TARGETS_WITHOUT_MASK_REGISTERS
  SCORIA_OPAQUE_VECTOR(mask.raw);
#endif
  return mask;
}

template <typename T>
struct Lanes {
  hn::Vec<Tag<T>> part[kParts];

  HWY_INLINE Lanes() = default;
  HWY_INLINE Lanes(T value) {  // NOLINT(google-explicit-constructor): scalars broadcast
    for (auto& p : part) p = hn::Set(Tag<T>(), value);
  }

  static HWY_INLINE Lanes load(const T* from) { SCORIA_EACH_PART(Lanes, hn::LoadU(Tag<T>(), from + i * kPartLanes)); }
  HWY_INLINE void store(T* to) const {
    for (int i = 0; i < kParts; ++i) hn::StoreU(part[i], Tag<T>(), to + i * kPartLanes);
  }
};

using Int = Lanes<int32_t>;
using Float = Lanes<float>;

#undef SCORIA_BINARY
#undef SCORIA_COMPARE
#undef SCORIA_ORDERED
#define SCORIA_BINARY(Type, name, Op) \
  HWY_INLINE Type name(const Type& a, const Type& b) { SCORIA_EACH_PART(Type, hn::Op(a.part[i], b.part[i])); }
#define SCORIA_COMPARE(Type, name, Op)                                                               \
  HWY_INLINE Mask name(const Type& a, const Type& b) {                                               \
    SCORIA_EACH_PART(Mask, kept_wide(hn::RebindMask(Tag<int32_t>(), hn::Op(a.part[i], b.part[i])))); \
  }
#define SCORIA_ORDERED(Type)                                                         \
  SCORIA_BINARY(Type, operator+, Add)                                                \
  SCORIA_BINARY(Type, operator-, Sub)                                                \
  SCORIA_BINARY(Type, operator*, Mul)                                                \
  SCORIA_COMPARE(Type, operator<, Lt)                                                \
  SCORIA_COMPARE(Type, operator>, Gt)                                                \
  SCORIA_COMPARE(Type, equal, Eq)                                                    \
  HWY_INLINE Type abs(const Type& a) { SCORIA_EACH_PART(Type, hn::Abs(a.part[i])); } \
  HWY_INLINE Type operator-(const Type& a) { SCORIA_EACH_PART(Type, hn::Neg(a.part[i])); }

SCORIA_ORDERED(Int)
SCORIA_ORDERED(Float)
SCORIA_BINARY(Float, operator/, Div)
SCORIA_BINARY(Int, min, Min)
SCORIA_BINARY(Int, max, Max)
SCORIA_BINARY(Int, operator&, And)
SCORIA_BINARY(Int, operator|, Or)
SCORIA_BINARY(Mask, operator&, And)
SCORIA_BINARY(Mask, operator|, Or)

// A NaN gives `b`, and so clamp() gives `low`.
HWY_INLINE Float min(const Float& a, const Float& b) { SCORIA_EACH_PART(Float, SCORIA_LEAST(a.part[i], b.part[i])); }
HWY_INLINE Float max(const Float& a, const Float& b) { SCORIA_EACH_PART(Float, SCORIA_GREATEST(a.part[i], b.part[i])); }
HWY_INLINE Float clamp(const Float& a, const Float& low, const Float& high) { return min(max(a, low), high); }
HWY_INLINE Int clamp(const Int& a, const Int& low, const Int& high) { return min(max(a, low), high); }

HWY_INLINE Mask operator~(const Mask& a) { SCORIA_EACH_PART(Mask, hn::Not(a.part[i])); }
HWY_INLINE Float sqrt(const Float& a) { SCORIA_EACH_PART(Float, hn::Sqrt(a.part[i])); }
HWY_INLINE Int operator<<(const Int& a, int n) { SCORIA_EACH_PART(Int, hn::ShiftLeftSame(a.part[i], n)); }
HWY_INLINE Int operator>>(const Int& a, int n) { SCORIA_EACH_PART(Int, hn::ShiftRightSame(a.part[i], n)); }

HWY_INLINE Int select(const Mask& m, const Int& yes, const Int& no) {
  SCORIA_EACH_PART(Int, hn::IfThenElse(m.part[i], yes.part[i], no.part[i]));
}
HWY_INLINE Float select(const Mask& m, const Float& yes, const Float& no) {
  SCORIA_EACH_PART(Float, hn::IfThenElse(hn::RebindMask(Tag<float>(), m.part[i]), yes.part[i], no.part[i]));
}

HWY_INLINE Float to_float(const Int& a) { SCORIA_EACH_PART(Float, hn::ConvertTo(Tag<float>(), a.part[i])); }
HWY_INLINE Float round(const Float& a) { SCORIA_EACH_PART(Float, hn::Round(a.part[i])); }
// CPUs differ on what a NaN gives.
HWY_INLINE Int nearest_int(const Float& a) { SCORIA_EACH_PART(Int, hn::NearestInt(a.part[i])); }
HWY_INLINE Int int_bits(const Float& a) { SCORIA_EACH_PART(Int, hn::BitCast(Tag<int32_t>(), a.part[i])); }
HWY_INLINE Float float_bits(const Int& a) { SCORIA_EACH_PART(Float, hn::BitCast(Tag<float>(), a.part[i])); }

HWY_INLINE Int lane_numbers() { SCORIA_EACH_PART(Int, hn::Iota(Tag<int32_t>(), i * kPartLanes)); }

// From and to 8- or 16-bit unsigned values.
template <typename Narrow>
HWY_INLINE Int load_widened(const Narrow* from) {
  const hn::Rebind<Narrow, Tag<int32_t>> narrow;
  SCORIA_EACH_PART(Int, hn::PromoteTo(Tag<int32_t>(), hn::LoadU(narrow, from + i * kPartLanes)));
}
template <typename Narrow>
HWY_INLINE void store_narrowed(const Int& a, Narrow* to) {
  const hn::Rebind<Narrow, Tag<int32_t>> narrow;
  for (int i = 0; i < kParts; ++i) hn::StoreU(hn::DemoteTo(narrow, a.part[i]), narrow, to + i * kPartLanes);
}

// Stores the lanes that `m` selects one after another. There must be room for 16.
HWY_INLINE void store_compressed(const Int& a, const Mask& m, int32_t* to) {
  for (int i = 0; i < kParts; ++i) to += hn::CompressStore(a.part[i], m.part[i], Tag<int32_t>(), to);
}

// The four words of 16 records.
struct Columns {
  Float x, y, z, w;
};

namespace detail {

using Part = hn::Vec<Tag<float>>;

// A vector whose 128-bit blocks are the rows `first`, `first + 4`, and so on.
template <typename D, typename Address>
HWY_INLINE hn::Vec<D> load_rows(D d, const Address& address, int first) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::LoadU(d, address(first));
  } else {
    const hn::Half<D> half;
    constexpr int kHalfLanes = static_cast<int>(hn::MaxLanes(D()) / 2);
    return hn::Combine(d, load_rows(half, address, first + kHalfLanes), load_rows(half, address, first));
  }
}

template <typename D, typename Address>
HWY_INLINE void store_rows(D d, hn::Vec<D> rows, const Address& address, int first) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    hn::StoreU(rows, d, address(first));
  } else {
    const hn::Half<D> half;
    constexpr int kHalfLanes = static_cast<int>(hn::MaxLanes(D()) / 2);
    store_rows(half, hn::LowerHalf(half, rows), address, first);
    store_rows(half, hn::UpperHalf(half, rows), address, first + kHalfLanes);
  }
}

template <typename D, typename Value>
HWY_INLINE hn::Vec<D> set_quads(D d, const Value& value, int first) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::Set(d, value(first));
  } else {
    const hn::Half<D> half;
    constexpr int kHalfQuads = static_cast<int>(hn::MaxLanes(D()) / 8);
    return hn::Combine(d, set_quads(half, value, first + kHalfQuads), set_quads(half, value, first));
  }
}

// Transposes the 4x4 matrix in each 128-bit block.
HWY_INLINE void transpose(Part& a, Part& b, Part& c, Part& d) {
  const Tag<float> tag;
  const Part ac_low = hn::InterleaveLower(tag, a, c);
  const Part bd_low = hn::InterleaveLower(tag, b, d);
  const Part ac_high = hn::InterleaveUpper(tag, a, c);
  const Part bd_high = hn::InterleaveUpper(tag, b, d);
  a = hn::InterleaveLower(tag, ac_low, bd_low);
  b = hn::InterleaveUpper(tag, ac_low, bd_low);
  c = hn::InterleaveLower(tag, ac_high, bd_high);
  d = hn::InterleaveUpper(tag, ac_high, bd_high);
}

}  // namespace detail

// `address(lane)` gives each lane's four words. This is several times as fast as four gathers.
template <typename Address>
HWY_INLINE Columns load_columns(const Address& address) {
  Columns c;
#pragma GCC unroll 4
  for (int i = 0; i < kParts; ++i) {
    c.x.part[i] = detail::load_rows(Tag<float>(), address, i * kPartLanes);
    c.y.part[i] = detail::load_rows(Tag<float>(), address, i * kPartLanes + 1);
    c.z.part[i] = detail::load_rows(Tag<float>(), address, i * kPartLanes + 2);
    c.w.part[i] = detail::load_rows(Tag<float>(), address, i * kPartLanes + 3);
    detail::transpose(c.x.part[i], c.y.part[i], c.z.part[i], c.w.part[i]);
  }
  return c;
}

template <typename Address>
HWY_INLINE void store_columns(Columns c, const Address& address) {
#pragma GCC unroll 4
  for (int i = 0; i < kParts; ++i) {
    detail::transpose(c.x.part[i], c.y.part[i], c.z.part[i], c.w.part[i]);
    detail::store_rows(Tag<float>(), c.x.part[i], address, i * kPartLanes);
    detail::store_rows(Tag<float>(), c.y.part[i], address, i * kPartLanes + 1);
    detail::store_rows(Tag<float>(), c.z.part[i], address, i * kPartLanes + 2);
    detail::store_rows(Tag<float>(), c.w.part[i], address, i * kPartLanes + 3);
  }
}

// `value(lane)` for each lane.
template <typename Value>
HWY_INLINE auto load_each(const Value& value) {
  using T = std::decay_t<decltype(value(0))>;
  alignas(64) T values[16];
  for (int lane = 0; lane < 16; ++lane) values[lane] = value(lane);
  return Lanes<T>::load(values);
}

// `value(quad)` in the four lanes of each quad.
template <typename Value>
HWY_INLINE Float per_quad(const Value& value) {
  SCORIA_EACH_PART(Float, detail::set_quads(Tag<float>(), value, i * kPartLanes / 4));
}

// ax * by - bx * ay for operands below 2^24, rounded once and with the exact sign. The wrapped integer product gives
// the low 32 bits, and a float estimate the rest.
HWY_INLINE Float cross(const Int& ax, const Int& ay, const Int& bx, const Int& by) {
  const Float low = to_float(ax * by - bx * ay);
  const Float estimate = to_float(ax) * to_float(by) - to_float(bx) * to_float(ay);
  return round((estimate - low) * 0x1p-32f) * 0x1p32f + low;
}

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
