#include "core/common/error.h"
#include "ray_tracing/serial_form.h"
#include "tests/fuzz/targets.h"
#include "tests/ray_tracing/host_scene.h"

namespace scoria::fuzz {
namespace {

using test::Memory;

void seal(Memory& serial) {
  rays::SerialHeader header = {};
  if (serial.size() < sizeof header) return;
  std::memcpy(&header, serial.data(), sizeof header);
  const uint64_t start = sizeof header + 8 * (header.addresses & rays::kMaxInstances) + 8;
  if (start > serial.size() || header.structure_bytes > serial.size() - start) return;
  const uint64_t checksum = hash_bytes(serial.data() + start, header.structure_bytes).low;
  std::memcpy(&serial[start - 8], &checksum, sizeof checksum);
}

void trace(const Memory& top) {
  for (const test::Point direction : {test::Point{0, 0, 1}, {1, 0, 1}, {0.3F, 0.01F, 0.2F}}) {
    for (const uint32_t flags : {0U, jit::ray_flag::kNoOpaque}) {
      for (const jit::RayHit& hit : test::hits_of(top, {0.25F, 0.25F, -1}, direction, flags)) {
        expect(hit.t >= 0, "a hit lies behind its ray");
      }
    }
  }
}

}  // namespace

bool try_structure(Input input) {
  static const std::vector<test::Corners> kTriangles = {{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}}};
  static const Memory kBottom = test::build_triangles(kTriangles);
  if (input.empty()) return false;
  const std::span bytes = std::as_bytes(input.subspan(1));
  Memory serial(bytes.begin(), bytes.end());
  if (input[0] % 2 != 0) seal(serial);
  Memory structure(serial.size());
  try {
    rays::deserialise(serial, structure, [](uint64_t) { return rays::Bytes(kBottom); });
  } catch (const Error&) {
    return false;
  }
  // Just its own bytes, so that the sanitizer sees any read past them.
  structure = {structure.begin(), structure.begin() + std::ssize(rays::built_bytes(structure))};
  const rays::Content content = rays::View(structure.data()).header().content;
  if (content == rays::Content::Instances) {
    trace(structure);
    return true;
  }
  trace(test::build_instances(structure));
  const rays::Geometry geometry = {1, true, std::as_bytes(std::span(kTriangles)), sizeof(test::Point)};
  const auto nothing = [](uint64_t) { return rays::Bytes(); };
  rays::update_structure({content, {&geometry, 1}, {nothing, nothing}}, structure, structure);
  expect(rays::is_sound(structure), "an update has damaged a structure");
  return true;
}

}  // namespace scoria::fuzz
