#include "core/compressed/astc_sequence.h"

#include <string_view>

#include "core/compressed/block.h"

namespace scoria::compressed::astc {
namespace {

// How an integer with a digit is spread over 9 bits (colours) or 7 (weights): the digit's factor, and where its plain
// bits go, with 'b' for the second lowest.
struct Spread {
  uint32_t factor = 0;
  std::string_view pattern{};
};

// An integer is one digit in base 1, 3 or 5, above `bits` plain bits.
struct Range {
  uint32_t base;
  uint32_t bits;
  Spread color{};
  Spread weight{};
};

constexpr Range kRanges[] = {
    {1, 1},
    {3, 0},
    {1, 2},
    {5, 0},
    {3, 1, {204}, {50}},
    {1, 3},
    {5, 1, {113}, {28}},
    {3, 2, {93, "b000b0bb0"}, {23, "b000b0b"}},
    {1, 4},
    {5, 2, {54, "b0000bb00"}, {13, "b0000b0"}},
    {3, 3, {44, "cb000cbcb"}, {11, "cb000cb"}},
    {1, 5},
    {5, 3, {26, "cb0000cbc"}},
    {3, 4, {22, "dcb000dcb"}},
    {1, 6},
    {5, 4, {13, "dcb0000dc"}},
    {3, 5, {11, "edcb000ed"}},
    {1, 7},
    {5, 5, {6, "edcb0000e"}},
    {3, 6, {5, "fedcb000f"}},
    {1, 8},
};

// The lowest bit of an integer mirrors its value about the middle of the scale.
constexpr uint32_t unquantize(uint32_t integer, const Range& range, const Spread& spread, uint32_t width) {
  if (range.base == 1) return replicate(integer, range.bits, width);
  uint32_t placed = 0;
  for (const char letter : spread.pattern) placed = placed << 1 | (letter == '0' ? 0 : field(integer, letter - 'a', 1));
  const uint32_t value = ((integer >> range.bits) * spread.factor + placed) >> 2;
  return integer & 1 ? (1u << width) - 1 - value : value;
}

constexpr auto kColorValues = [] {
  std::array<std::array<uint8_t, 256>, std::size(kRanges)> table{};
  for (uint32_t r = kSmallestColorRange; r < table.size(); ++r) {
    const Range& range = kRanges[r];
    for (uint32_t i = 0; i < range.base << range.bits; ++i) {
      table[r][i] = static_cast<uint8_t>(unquantize(i, range, range.color, 8));
    }
  }
  return table;
}();

constexpr auto kWeightValues = [] {
  std::array<std::array<uint8_t, 32>, 12> table{};
  for (uint32_t r = 0; r < table.size(); ++r) {
    const Range& range = kRanges[r];
    for (uint32_t i = 0; i < range.base << range.bits; ++i) {
      const uint32_t value = unquantize(i, range, range.weight, 6);
      table[r][i] = static_cast<uint8_t>(range.bits == 0 ? i * 64 / (range.base - 1) : value + (value > 32 ? 1 : 0));
    }
  }
  return table;
}();

// The five base-3 digits that eight bits stand for.
constexpr auto kTrits = [] {
  std::array<std::array<uint8_t, 5>, 256> table{};
  for (uint32_t code = 0; code < table.size(); ++code) {
    std::array<uint32_t, 5> digits = {0, 0, 0, field(code, 5, 2), code >> 7};
    uint32_t rest = field(code, 0, 5);
    if (field(code, 2, 3) == 7) {
      rest = field(code, 5, 3) << 2 | field(code, 0, 2);
      digits[3] = digits[4] = 2;
    } else if (digits[3] == 3) {
      digits[3] = digits[4];
      digits[4] = 2;
    }
    const uint32_t low = field(rest, 0, 2);
    const uint32_t middle = field(rest, 2, 2);
    digits[0] = low < 3 ? low : middle < 3 ? middle : 2;
    digits[1] = low == 3 ? rest >> 4 : middle < 3 ? middle : 2;
    digits[2] = low == 3 || middle == 3 ? 2 : rest >> 4;
    for (uint32_t i = 0; i < 5; ++i) table[code][i] = static_cast<uint8_t>(digits[i]);
  }
  return table;
}();

// The three base-5 digits that seven bits stand for.
constexpr auto kQuints = [] {
  std::array<std::array<uint8_t, 3>, 128> table{};
  for (uint32_t code = 0; code < table.size(); ++code) {
    const uint32_t top = code >> 5;
    const uint32_t middle = field(code, 3, 2);
    const bool escape = field(code, 1, 2) == 3;
    const uint32_t low = escape ? (top ^ 3) << 1 | (code & 1) : code & 7;
    std::array<uint32_t, 3> digits = {low == 5 ? middle : low, low == 5 ? 4 : middle, escape ? 4 : top};
    if (escape && top == 0) digits = {4, 4, code & 1 ? 4 : middle};
    for (uint32_t i = 0; i < 3; ++i) table[code][i] = static_cast<uint8_t>(digits[i]);
  }
  return table;
}();

// In a group, a piece of the digits' code follows the plain bits of each integer.
template <size_t kGroup>
void read_groups(BitReader& reader, uint32_t plain_bits, const std::array<uint8_t, kGroup>& pieces,
                 const std::array<uint8_t, kGroup>* digits, const uint8_t* meanings, std::span<uint8_t> values) {
  for (size_t first = 0; first < values.size(); first += kGroup) {
    std::array<uint32_t, kGroup> plain;
    uint32_t code = 0;
    for (uint32_t i = 0, filled = 0; i < kGroup; filled += pieces[i++]) {
      plain[i] = reader.take(plain_bits);
      code |= reader.take(pieces[i]) << filled;
    }
    for (size_t i = 0; i < kGroup && first + i < values.size(); ++i) {
      values[first + i] = meanings[digits[code][i] << plain_bits | plain[i]];
    }
  }
}

void read_sequence(__uint128_t bits, uint32_t range, const uint8_t* meanings, std::span<uint8_t> values) {
  BitReader reader(bits & ((__uint128_t{1} << sequence_bits(range, static_cast<uint32_t>(values.size()))) - 1));
  const uint32_t plain_bits = kRanges[range].bits;
  if (kRanges[range].base == 3) {
    read_groups<5>(reader, plain_bits, {2, 2, 1, 2, 1}, kTrits.data(), meanings, values);
  } else if (kRanges[range].base == 5) {
    read_groups<3>(reader, plain_bits, {3, 2, 2}, kQuints.data(), meanings, values);
  } else {
    for (uint8_t& value : values) value = meanings[reader.take(plain_bits)];
  }
}

}  // namespace

uint32_t sequence_bits(uint32_t range, uint32_t count) {
  const uint32_t base = kRanges[range].base;
  return count * kRanges[range].bits + (base == 3 ? (count * 8 + 4) / 5 : base == 5 ? (count * 7 + 2) / 3 : 0);
}

void read_colors(__uint128_t bits, uint32_t range, std::span<uint8_t> values) {
  read_sequence(bits, range, kColorValues[range].data(), values);
}

void read_weights(__uint128_t bits, uint32_t range, std::span<uint8_t> values) {
  read_sequence(bits, range, kWeightValues[range].data(), values);
}

}  // namespace scoria::compressed::astc
