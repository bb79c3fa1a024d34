#include "core/format/srgb.h"

#include <algorithm>
#include <bit>

namespace scoria {
namespace {

// Newton's method from above, for a value in (0, 1].
constexpr double fifth_root(double value) {
  for (double root = 1;;) {
    const double next = (4 * root + value / (root * root * root * root)) / 5;
    if (next >= root) return root;
    root = next;
  }
}

constexpr double decode(double encoded) {
  if (encoded <= 0.04045) return encoded / 12.92;
  const double base = (encoded + 0.055) / 1.055;
  return base * base * fifth_root(base * base);
}

// The bits of the lowest float that encodes to more than `code`.
constexpr uint32_t threshold_above(uint32_t code) {
  const double border = decode((code + 0.5) / 255);
  const auto nearest = static_cast<float>(border);
  return std::bit_cast<uint32_t>(nearest) + (nearest < border ? 1 : 0);
}

constexpr auto kDecodeTable = [] {
  std::array<float, 256> table{};
  for (uint32_t code = 0; code < table.size(); ++code) table[code] = static_cast<float>(decode(code / 255.0));
  return table;
}();

// An entry covers 2^16 floats, among which the code rises at most once; its low half carries at that threshold.
constexpr auto kEncodeTable = [] {
  SrgbEncodeTable table{};
  uint32_t code = 0;
  uint32_t threshold = threshold_above(0);
  for (uint32_t index = 0; index < table.size(); ++index) {
    const uint32_t end = kSrgbEncodeMinBits + ((index + 1) << 16);
    table[index] = code << 16;
    if (threshold >= end) continue;
    table[index] += end - threshold;
    ++code;
    threshold = code < 255 ? threshold_above(code) : UINT32_MAX;
  }
  return table;
}();

}  // namespace

const std::array<float, 256>& srgb_to_linear_table() { return kDecodeTable; }

const SrgbEncodeTable& linear_to_srgb_table() { return kEncodeTable; }

uint8_t linear_to_srgb8(float linear) {
  const auto bits = std::bit_cast<uint32_t>(linear > kSrgbEncodeMin ? std::min(linear, 1.0f) : kSrgbEncodeMin);
  return static_cast<uint8_t>((kEncodeTable[(bits - kSrgbEncodeMinBits) >> 16] + (bits & 0xffff)) >> 16);
}

}  // namespace scoria
