// The lanes of several Highway masks as the bits of one number.
#if defined(SCORIA_CORE_CPU_MASK_BITS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_CORE_CPU_MASK_BITS_INL_H
#undef SCORIA_CORE_CPU_MASK_BITS_INL_H
#else
#define SCORIA_CORE_CPU_MASK_BITS_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace scoria::HWY_NAMESPACE {

// Of `kCount` masks of 32-bit lanes, with 16 lanes in all at most.
template <int kCount, typename D>
HWY_INLINE uint32_t mask_bits(D d, const hwy::HWY_NAMESPACE::Mask<D>* masks) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr int kLanes = static_cast<int>(hn::MaxLanes(D()));
#if HWY_ARCH_X86
  uint32_t all = 0;
  for (int i = 0; i < kCount; ++i) {
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(d, masks[i], bytes);
    uint16_t word;
    std::memcpy(&word, bytes, sizeof word);
    all |= uint32_t{word} << (i * kLanes);
  }
  return all;
#else
  // NEON has no instruction for it, and a sum across a register is slow enough to do only once.
  const hn::RebindToUnsigned<D> words;
  const auto places = hn::Shl(hn::Set(words, 1), hn::Iota(words, 0));
  auto all = hn::Zero(words);
  for (int i = 0; i < kCount; ++i) {
    const auto lanes = hn::BitCast(words, hn::VecFromMask(d, masks[i]));
    all = hn::Or(all, hn::And(lanes, hn::ShiftLeftSame(places, i * kLanes)));
  }
  return hn::GetLane(hn::SumOfLanes(words, all));
#endif
}

}  // namespace scoria::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
