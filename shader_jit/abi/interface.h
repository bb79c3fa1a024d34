// How values pass between stages: numbered 32-bit slots, and records that hold a chosen set of them.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace scoria::jit {

inline constexpr uint32_t kMaxLocations = 32;
inline constexpr uint32_t kMaxClipCullDistances = 8;

// A 64-bit component takes two slots; a 16-bit one takes one, widened to 32 bits.
namespace slot {
inline constexpr uint32_t kPosition = 0;  // 4 slots
inline constexpr uint32_t kPointSize = 4;
inline constexpr uint32_t kLayer = 5;
inline constexpr uint32_t kViewportIndex = 6;
inline constexpr uint32_t kPrimitiveId = 7;
inline constexpr uint32_t kClipDistance = 8;     // 8 slots
inline constexpr uint32_t kCullDistance = 16;    // 8 slots
inline constexpr uint32_t kTessLevelOuter = 24;  // 4 slots
inline constexpr uint32_t kTessLevelInner = 28;  // 2 slots
// Fragment inputs, in the place of the levels: 3 slots with perspective, then 3 without.
inline constexpr uint32_t kBarycentrics = kTessLevelOuter;
inline constexpr uint32_t kShadingRate = 30;
inline constexpr uint32_t kCullPrimitive = 31;
inline constexpr uint32_t kGeneric = 32;  // + location * 4 + component
inline constexpr uint32_t kCount = kGeneric + kMaxLocations * 4;
}  // namespace slot

constexpr bool is_barycentric(uint32_t fragment_input) { return fragment_input - slot::kBarycentrics < 6; }

// A set of slots, and the layout of a record that holds them: one word for each, in rising order, padded to a multiple
// of four words. Records are 16-byte aligned. Vertex records always hold the position, so it is their first 16 bytes.
// Per-patch and per-primitive values use the same numbers in records of their own.
class SlotSet {
 public:
  constexpr void add(uint32_t first, uint32_t count = 1) {
    for (uint32_t s = first; s < first + count; ++s) bits_[s / 64] |= uint64_t{1} << (s % 64);
  }
  constexpr void remove(uint32_t first, uint32_t count = 1) {
    for (uint32_t s = first; s < first + count; ++s) bits_[s / 64] &= ~(uint64_t{1} << (s % 64));
  }
  constexpr bool has(uint32_t s) const { return ((bits_[s / 64] >> (s % 64)) & 1) != 0; }
  constexpr bool empty() const { return size() == 0; }
  constexpr uint32_t size() const { return word(slot::kCount); }

  // The index of slot `s` within a record.
  constexpr uint32_t word(uint32_t s) const {
    int below = std::popcount(bits_[s / 64] & ((uint64_t{1} << (s % 64)) - 1));
    for (uint32_t i = 0; i < s / 64; ++i) below += std::popcount(bits_[i]);
    return static_cast<uint32_t>(below);
  }
  constexpr uint32_t record_words() const { return (size() + 3) & ~3u; }

  constexpr SlotSet& operator|=(const SlotSet& other) {
    for (uint32_t i = 0; i < kWords; ++i) bits_[i] |= other.bits_[i];
    return *this;
  }
  constexpr SlotSet& operator&=(const SlotSet& other) {
    for (uint32_t i = 0; i < kWords; ++i) bits_[i] &= other.bits_[i];
    return *this;
  }
  friend constexpr SlotSet operator|(SlotSet a, const SlotSet& b) { return a |= b; }
  friend constexpr SlotSet operator&(SlotSet a, const SlotSet& b) { return a &= b; }
  friend constexpr bool operator==(const SlotSet&, const SlotSet&) = default;

 private:
  static constexpr uint32_t kWords = slot::kCount / 64 + 1;
  std::array<uint64_t, kWords> bits_{};
};

}  // namespace scoria::jit
