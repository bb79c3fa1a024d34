// Which work may run beside which.
#include <gtest/gtest.h>

#include <array>

#include "core/tasks/workers.h"
#include "pipeline/schedule.h"
#include "shader_jit/abi/descriptor.h"
#include "tests/support/system.h"

namespace scoria::pipeline {
namespace {

// Before any test reads the settings. With one thread, no work is ever unfinished.
const int kThreadsAreSet = test::set_variable("SCORIA_THREADS", "3");

std::array<std::byte, 4096> memory;

Footprint bytes(size_t first, size_t count, bool written, uint8_t kinds = Footprint::kBuffers) {
  return Footprint().add(std::span(memory).subspan(first, count), written, kinds);
}

Footprint any_of(uint8_t kinds, bool written) { return Footprint().add_unlisted(kinds, written); }

TEST(Footprint, KnownRangesMeetOnlyWhereOneIsWritten) {
  EXPECT_EQ(bytes(0, 10, true).hazard_for(bytes(10, 10, true)), Hazard::None);
  EXPECT_EQ(bytes(0, 11, false).hazard_for(bytes(10, 10, false)), Hazard::None);
  EXPECT_EQ(bytes(0, 11, true).hazard_for(bytes(10, 10, false)), Hazard::Likely);
  EXPECT_EQ(bytes(0, 11, false).hazard_for(bytes(10, 10, true, Footprint::kImages)), Hazard::Likely);
}

TEST(Footprint, RangesThatItHasNoRoomForStillCount) {
  Footprint many;
  for (size_t i = 0; i < 100; ++i) many.add(bytes(2 * i, 1, true));
  EXPECT_EQ(many.hazard_for(bytes(198, 1, false)), Hazard::Likely);
}

TEST(Footprint, GeometryDoesNotWaitForAnImageThatOnlyTheDriverCanRead) {
  const Footprint geometry = any_of(Footprint::kBuffers, false);
  EXPECT_EQ(bytes(0, 8, true, Footprint::kImages).hazard_for(geometry), Hazard::None);
  EXPECT_EQ(bytes(0, 8, true, Footprint::kAny).hazard_for(geometry), Hazard::Likely);
  EXPECT_EQ(geometry.hazard_for(bytes(0, 8, true, Footprint::kImages)), Hazard::Aliasing);
}

TEST(Footprint, AShaderReachesItsBuffersAtTheirDynamicOffsets) {
  const jit::BufferDescriptor descriptor{memory.data(), 16};
  const uint32_t offset = 256;
  jit::BoundSets sets;
  sets.memory[2] = reinterpret_cast<const std::byte*>(&descriptor);
  sets.dynamic_offsets[2] = &offset;
  jit::ShaderInfo shader;
  shader.side_effects = true;
  shader.resources = {{.set = 2,
                       .binding = {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, .count = 1, .stride = 16},
                       .is_buffer = true,
                       .written = true}};
  Footprint footprint;
  footprint.add_resources(shader, sets);
  EXPECT_EQ(footprint.hazard_for(bytes(0, 256, false)), Hazard::None);
  EXPECT_EQ(footprint.hazard_for(bytes(271, 1, false)), Hazard::Likely);

  shader.uses_addresses = true;
  footprint.add_resources(shader, sets);
  EXPECT_EQ(footprint.hazard_for(bytes(0, 256, false)), Hazard::Likely);
}

TEST(Schedule, BarriersDecideByTheirStagesWhereMemoryMayBeAliased) {
  ASSERT_EQ(kThreadsAreSet, 0);
  with_workers([] {
    Schedule schedule(true);
    const Schedule::Set reader =
        schedule.add(stage::kCompute, any_of(Footprint::kBuffers, false), 0, Schedule::Size::Narrow, [] {});
    const Footprint image = bytes(0, 8, true, Footprint::kImages);
    EXPECT_EQ(schedule.needed_by(stage::kTransfer, bytes(0, 8, true)), reader);
    EXPECT_EQ(schedule.needed_by(stage::kFragments, image), 0U);
    schedule.barrier(stage::kTransfer, stage::kFragments);
    schedule.barrier(stage::kCompute, stage::kTransfer);
    EXPECT_EQ(schedule.needed_by(stage::kFragments, image), 0U);
    EXPECT_EQ(schedule.needed_by(stage::kTransfer, image), reader);
    schedule.barrier(stage::kTransfer, stage::kFragments);
    EXPECT_EQ(schedule.needed_by(stage::kFragments, image), reader);
    schedule.wait();
    EXPECT_EQ(schedule.needed_by(stage::kFragments, image), 0U);
  });
}

}  // namespace
}  // namespace scoria::pipeline
