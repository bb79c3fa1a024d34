// Dot products of bytes and arithmetic on halves, for which some CPUs have instructions of their own.
#include <cmath>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using NarrowArithmetic = DeviceTest;
using Row = std::array<uint32_t, 6>;  // two operands, and four results

constexpr uint32_t kRows = 256;

// `body` has the operands in `a` and `b`, and fills `results`.
kit::Shader kernel(const std::string& body) {
  return recent_glsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    #extension GL_EXT_integer_dot_product : require
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    layout(local_size_x = 64) in;
    struct Row { uint a, b, results[4]; };
    layout(binding = 0) buffer Rows { Row rows[]; };
    void main() {
      uint a = rows[gl_GlobalInvocationID.x].a, b = rows[gl_GlobalInvocationID.x].b, results[4];)" +
                                                      body + "rows[gl_GlobalInvocationID.x].results = results; }");
}

std::vector<Row> random_rows() {
  std::vector<Row> rows = {{0x80808080, 0x80808080}, {0xffffffff, 0xffffffff}, {0x80808080, 0xffffffff}};
  for (uint32_t state = 1; rows.size() < kRows;) {
    const uint32_t first = state * 747796405U + 2891336453U;
    state = first * 747796405U + 2891336453U;
    rows.push_back({first ^ first >> 15, state ^ state >> 15});
  }
  return rows;
}

template <class A, class B>
uint32_t dot(uint32_t a, uint32_t b) {
  int32_t sum = 0;
  for (int shift = 0; shift < 32; shift += 8) sum += static_cast<A>(a >> shift) * static_cast<B>(b >> shift);
  return sum;
}

TEST_F(NarrowArithmetic, BytesAreMultipliedWithTheirOwnSigns) {
  const kit::Buffer rows = buffer(random_rows());
  dispatch(kernel(R"(
      results[0] = dotPacked4x8EXT(a, b);
      results[1] = dotPacked4x8EXT(int(a), int(b));
      results[2] = dotPacked4x8EXT(int(a), b);
      results[3] = dotPacked4x8AccSatEXT(a, b, 0xffff0000u);)"),
           {kit::storage(rows)}, kRows / 64);
  for (const Row& row : rows.to_vector<Row>()) {
    const uint32_t plain = dot<uint8_t, uint8_t>(row[0], row[1]);
    const Row expected = {row[0],
                          row[1],
                          plain,
                          dot<int8_t, int8_t>(row[0], row[1]),
                          dot<int8_t, uint8_t>(row[0], row[1]),
                          0xffff0000 + std::min(plain, 0xffffU)};
    ASSERT_EQ(row, expected);
  }
}

// Of a half without its sign.
double magnitude(uint32_t half) {
  return std::ldexp(half < 0x400 ? half : 0x400 | (half & 0x3ff), std::max<int>(half >> 10, 1) - 25);
}
double value_of(uint32_t half) { return (half & 0x8000) != 0 ? -magnitude(half & 0x7fff) : magnitude(half & 0x7fff); }

// The bits of infinity stand for the power of two after the largest half, which is how overflow rounds.
uint32_t nearest_half(double x) {
  uint32_t half = 0;
  for (uint32_t step = 0x4000; step != 0; step /= 2) {
    if (half + step <= 0x7c00 && magnitude(half + step) <= std::abs(x)) half += step;
  }
  const double middle = (magnitude(half) + magnitude(half + 1)) / 2;
  if (half != 0x7c00 && (std::abs(x) > middle || (std::abs(x) == middle && half % 2 != 0))) ++half;
  return half | (std::signbit(x) ? 0x8000 : 0);
}

TEST_F(NarrowArithmetic, EachOperationOnHalvesIsRoundedOnce) {
  std::vector<Row> operands = random_rows();
  // Finite, and not zero.
  for (Row& row : operands) row = {(row[0] & 0xfbff) | 1, (row[1] & 0xfbff) | 1};
  const kit::Buffer rows = buffer(operands);
  dispatch(kernel(R"(
      float16_t x = uint16BitsToFloat16(uint16_t(a)), y = uint16BitsToFloat16(uint16_t(b));
      precise f16vec4 all = f16vec4(x + y, x - y, x * y, x / y);
      for (int i = 0; i < 4; ++i) results[i] = float16BitsToUint16(all[i]);)"),
           {kit::storage(rows)}, kRows / 64);
  for (const Row& row : rows.to_vector<Row>()) {
    const double x = value_of(row[0]);
    const double y = value_of(row[1]);
    ASSERT_EQ(
        row, (Row{row[0], row[1], nearest_half(x + y), nearest_half(x - y), nearest_half(x * y), nearest_half(x / y)}));
  }
}

}  // namespace
}  // namespace scoria::test
