#include <gtest/gtest.h>

#include <fstream>

#include "core/common/error.h"
#include "ray_tracing/serial_form.h"
#include "tests/ray_tracing/host_scene.h"
#include "tests/support/paths.h"

namespace scoria::test {
namespace {

// Triangle i lies across x = i + 0.25, at a depth of i.
std::vector<Corners> steps() {
  std::vector<Corners> triangles;
  for (int i = 0; i < 20; ++i) {
    const auto at = static_cast<float>(i);
    triangles.push_back({{{at, 0, at}, {at + 1, 0, at}, {at, 1, at}}});
  }
  return triangles;
}

Memory serialised(const Memory& structure) {
  Memory serial(rays::serial_header(structure).serial_bytes);
  rays::serialise(structure, {}, serial, [](uint64_t address) { return address; });
  return serial;
}

Memory restored(const Memory& serial, const Memory& bottom = {}) {
  Memory structure(4096);
  rays::deserialise(serial, structure, [&](uint64_t) { return rays::Bytes(bottom); });
  return structure;
}

Memory stored(const std::string& name) {
  std::ifstream file(std::string(kSourceFolder) + "/tests/ray_tracing/stored/" + name, std::ios::binary);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  const std::span bytes = std::as_bytes(std::span(text));
  return {bytes.begin(), bytes.end()};
}

void expect_steps(const Memory& serial_bottom, const Memory& serial_top) {
  const Memory bottom = restored(serial_bottom);
  const Memory top = restored(serial_top, bottom);
  for (uint32_t i = 0; i < 20; ++i) {
    const std::vector hits = hits_of(top, {static_cast<float>(i) + 0.25F, 0.25F, -1}, {0, 0, 1});
    ASSERT_EQ(hits.size(), 1U);
    EXPECT_EQ(hits[0].primitive, i);
    EXPECT_EQ(hits[0].t, i + 1);
  }
}

TEST(SerialForm, BothLevelsComeBackElsewhere) {
  const Memory bottom = build_triangles(steps());
  expect_steps(serialised(bottom), serialised(build_instances(bottom)));
}

TEST(SerialForm, Version1IsStillRead) { expect_steps(stored("version-1-bottom"), stored("version-1-top")); }

TEST(SerialForm, AnyDamageIsRefused) {
  const Memory serial = serialised(build_triangles(steps()));
  for (size_t at = VK_UUID_SIZE; at < serial.size(); ++at) {
    Memory damaged = serial;
    damaged[at] ^= std::byte{0x20};
    EXPECT_THROW(restored(damaged), Error) << at;
    EXPECT_THROW(restored({serial.begin(), serial.begin() + static_cast<ptrdiff_t>(at)}), Error) << at;
  }
}

}  // namespace
}  // namespace scoria::test
