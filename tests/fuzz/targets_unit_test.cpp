// A short, seeded run of each fuzz target. A target throws if a promise is broken.
#include <gtest/gtest.h>

#include <cstring>
#include <fstream>
#include <iterator>

#include "shader_jit/cache/stored_code.h"
#include "tests/fuzz/targets.h"
#include "tests/support/paths.h"
#include "tests/support/shaders.h"

namespace scoria::fuzz {
namespace {

Bytes module_of(const kit::Shader& shader) {
  Bytes bytes(shader.code.size() * 4);
  std::memcpy(bytes.data(), shader.code.data(), bytes.size());
  std::memset(&bytes[8], 0, sizeof(SpirvChoices));
  return bytes;
}

TEST(Fuzz, ChangedModulesAreCompiledOrRefused) {
  const Bytes seeds[] = {module_of(test::fullscreen_vert()), module_of(test::comp(R"(
    layout(local_size_x = 8) in;
    layout(binding = 0) buffer Data { mat2 m; uint words[]; };
    shared uint total;
    void main() {
      uint own[4] = uint[](1, 2, 3, 4), i = gl_LocalInvocationIndex;
      for (uint k = 0; k < words[i]; ++k) switch (k) { case 1: own[i & 3] += k; break; default: atomicAdd(total, k); }
      barrier();
      words[i] = total + own[i & 3] + uint(determinant(m));
    })")),
                         module_of(test::frag(R"(
    layout(binding = 0) uniform sampler2D picture;
    layout(location = 0) in vec2 at;
    layout(location = 0) out vec4 color;
    void main() { color = texture(picture, at) * fwidth(at.x); if (color.a < 0.5) discard; })"))};
  Random random(1);
  for (const Bytes& seed : seeds) {
    ASSERT_TRUE(try_spirv(seed));
    constexpr int kRounds = 1000;
    int accepted = 0;
    for (int round = 0; round < kRounds; ++round) {
      Bytes module = seed;
      round % 4 == 0 ? splice_spirv(module, seeds[random() % std::size(seeds)], random) : mutate_spirv(module, random);
      accepted += try_spirv(module) ? 1 : 0;
    }
    EXPECT_GT(accepted, kRounds / 20);
    EXPECT_LT(accepted, kRounds);
  }
}

TEST(Fuzz, DamageToAnyByteOfStoredCodeIsNoticed) {
  const std::vector<std::byte> code(40, std::byte{0xc3});
  std::vector<std::byte> entry(jit::stored_size(code.size()));
  jit::write_stored_code({{}, code}, entry);
  const auto loads = [&](const CacheHead& head) {
    Bytes input(sizeof head + entry.size());
    std::memcpy(input.data(), &head, sizeof head);
    std::memcpy(&input[sizeof head], entry.data(), entry.size());
    return try_cache(input);
  };
  for (const uint8_t form : {CacheHead::kStoredCode, CacheHead::kPipelineCache, CacheHead::kDiskFile}) {
    EXPECT_TRUE(loads({.form = form}));
    for (size_t at = 0; at < entry.size(); ++at) {
      EXPECT_FALSE(loads({.form = form, .damage = 0x10, .damaged_byte = {static_cast<uint8_t>(at), 0}})) << at;
    }
  }
}

TEST(Fuzz, ADamagedStructureWithARightChecksumIsRefusedOrHarmless) {
  for (const char* level : {"bottom", "top"}) {
    std::ifstream file(std::string(test::kSourceFolder) + "/tests/ray_tracing/stored/version-1-" + level,
                       std::ios::binary);
    Bytes input{std::istreambuf_iterator<char>(file), {}};
    input.insert(input.begin(), 1);
    ASSERT_TRUE(try_structure(input));
    size_t refused = 0;
    for (size_t bit = 8; bit < 8 * input.size(); ++bit) {
      Bytes damaged = input;
      damaged[bit / 8] ^= 1 << bit % 8;
      refused += try_structure(damaged) ? 0 : 1;
    }
    EXPECT_GT(refused, 500U);
  }
}

TEST(Fuzz, ACaptureThatIsCutShortIsRefused) {
  std::ifstream file(std::string(test::kSourceFolder) + "/tests/tools/stored/version-1.scoria", std::ios::binary);
  const Bytes capture{std::istreambuf_iterator<char>(file), {}};
  ::testing::internal::CaptureStdout();
  const bool whole = try_capture(capture);
  ::testing::internal::GetCapturedStdout();
  EXPECT_TRUE(whole);
  for (size_t size = 0; size < capture.size(); size += 97) EXPECT_FALSE(try_capture(std::span(capture).first(size)));
}

}  // namespace
}  // namespace scoria::fuzz
