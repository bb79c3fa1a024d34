// Neither the CPU's choice of NaN nor the application's floating-point mode shows in a result.

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kCanonical = 0x7fc00000;
constexpr uint32_t kMarked = 0xffc12345;
constexpr uint32_t kOtherMarked = 0x7fe54321;
constexpr uint32_t kInfinity = 0x7f800000;
constexpr uint32_t kOne = 0x3f800000;

class NanBits : public DeviceTest {
 protected:
  // The bits of `r` after `code`, in which m and n are NaNs with payloads.
  uint32_t result_of(const std::string& code) {
    const kit::Buffer data = buffer(std::vector<uint32_t>{kMarked, kOtherMarked, kInfinity, kOne, 0, 3, 0});
    dispatch(comp("layout(binding = 0) buffer Data { float m, n, infinity, one; uint zero, three; float result; };"
                  "void main() { float r; " +
                  code + "; result = r; }"),
             {kit::storage(data)});
    return data.as<uint32_t>().back();
  }
};

TEST_F(NanBits, ArithmeticGivesOneNan) {
  for (const char* code : {"r = m + n", "r = n * m", "r = fma(m, one, n)", "r = infinity - one * infinity",
                           "r = sqrt(-one)", "r = floor(m)", "r = -(m + one)"}) {
    EXPECT_EQ(result_of(code), kCanonical) << code;
  }
}

// Through variables, so that the driver folds them and glslang does not.
TEST_F(NanBits, FoldedArithmeticGivesOneNan) {
  for (const char* code :
       {"sqrt(minus)", "huge - huge", "huge + minus * huge", "huge * none", "none / none", "fma(huge, none, minus)",
        "floor(marked)", "ceil(marked)", "trunc(marked)", "roundEven(marked)", "sqrt(marked)", "marked + minus"}) {
    EXPECT_EQ(result_of("float minus = -1, none = 0; uint a = 0x7f800000, b = 0xffc12345;"
                        "float huge = uintBitsToFloat(a), marked = uintBitsToFloat(b); r = " +
                        std::string(code)),
              kCanonical)
        << code;
  }
}

// LLVM knows this pattern as a square root alone.
TEST_F(NanBits, ANanChosenInPlaceOfASquareRootKeepsItsPayload) {
  EXPECT_EQ(result_of("uint b = 0xffc12345; float x = -one; r = mix(sqrt(x), uintBitsToFloat(b), x < 0)"), kMarked);
}

TEST_F(NanBits, ANanThatIsOnlyMovedKeepsItsPayload) {
  EXPECT_EQ(result_of("r = m"), kMarked);
  EXPECT_EQ(result_of("r = zero == 0 ? n : m + one"), kOtherMarked);
  EXPECT_EQ(result_of("r = zero != 0 ? n : m + one"), kCanonical);
}

TEST_F(NanBits, ASumKeepsItsFirstNanOnlyIfItsLoopNeverRuns) {
  EXPECT_EQ(result_of("r = m; for (uint i = 0; i < zero; ++i) r += one"), kMarked);
  EXPECT_EQ(result_of("r = m; for (uint i = 0; i < three; ++i) r += one"), kCanonical);
}

TEST_F(NanBits, BlendingGivesOneNan) {
  const kit::Pass pass = make_pass({.color = VK_FORMAT_R32_SFLOAT, .clear = {.uint32 = {kMarked}}});
  const kit::Shader fragment = frag("layout(location = 0) out vec4 color; void main() { color = vec4(1); }");
  draw(pass, {.shaders = {fullscreen_vert(), fragment}, .blends = {kit::kAdditive}}, 3);
  EXPECT_TRUE(all_are(read<uint32_t>(pass.color()), kCanonical));
}

// The modes round down, round toward zero and flush denormals. The last traps on underflow and invalid operations,
// or, as few ARM64 cores can trap, has another form of halves and drops the payloads of NaNs.
#if defined(__x86_64__)
constexpr unsigned kModes[] = {0x3f80, 0x7f80, 0x9fc0, 0x1700};
unsigned float_mode() { return __builtin_ia32_stmxcsr() & ~0x3fu; }
void set_float_mode(unsigned mode) { __builtin_ia32_ldmxcsr(mode); }
#else
constexpr unsigned kModes[] = {0x800000, 0xc00000, 0x1000000, 0x6000000};
unsigned float_mode() {
  uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return static_cast<unsigned>(mode);
}
void set_float_mode(unsigned mode) { asm volatile("msr fpcr, %0" : : "r"(uint64_t{mode})); }
#endif

class ApplicationMode : public DeviceTest, public ::testing::WithParamInterface<unsigned> {};

// The device, its threads and the pipeline are made in the application's mode, and the constants are folded in it.
TEST_P(ApplicationMode, ChangesNoResultAndIsLeftAsItWas) {
  kit::Shader shader = comp(R"(
    layout(constant_id = 0) const float known = 0;
    layout(constant_id = 1) const float tiny = 0;
    layout(binding = 0) buffer Data { float x, y, results[4]; };
    void main() { results = float[](known / 3, tiny * 0.5, x / 3, y * 0.5); })");
  constexpr uint32_t kSmallestNormal = 0x00800000;
  shader.constants = {kOne, kSmallestNormal};
  const unsigned before = float_mode();
  set_float_mode(GetParam());
  const kit::Buffer data = buffer(std::vector<uint32_t>{kOne, kSmallestNormal, 0, 0, 0, 0});
  dispatch(shader, {kit::storage(data)});
  const unsigned after = float_mode();
  set_float_mode(before);
  EXPECT_EQ(after, GetParam());
  constexpr uint32_t kThird = 0x3eaaaaab;
  EXPECT_EQ(data.to_vector<uint32_t>(),
            (std::vector<uint32_t>{kOne, kSmallestNormal, kThird, kSmallestNormal / 2, kThird, kSmallestNormal / 2}));
}

INSTANTIATE_TEST_SUITE_P(Modes, ApplicationMode, ::testing::ValuesIn(kModes));

}  // namespace
}  // namespace scoria::test
