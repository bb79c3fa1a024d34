// The commands that build, copy and query acceleration structures. One that cannot be done is reported, and the queue
// goes on.
#include <algorithm>
#include <string>
#include <vector>

#include "core/tasks/scheduler.h"
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/resource/query_pool.h"
#include "icd/resource/structure_commands.h"

namespace scoria::icd {
namespace {

struct Build {
  BuildInfo info;
  std::span<const BuildRange> ranges;  // of an indirect build: the most primitives
  VkDeviceAddress indirect = 0;
  uint32_t indirect_stride = 0;
};

// Returns why it failed, if it did.
std::string attempt(FunctionRef<void()> command) {
  try {
    command();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

void report_failure(Executor& executor, const std::string& reason) {
  if (!reason.empty()) executor.report({.kind = Garbage::Structure, .reason = reason.c_str()});
}

std::vector<BuildRange> ranges_of(Executor& executor, const Build& build) {
  std::vector<BuildRange> ranges(build.ranges.begin(), build.ranges.end());
  for (size_t i = 0; build.indirect != 0 && i < ranges.size(); ++i) {
    auto given =
        read_value<BuildRange>(memory_at(executor, build.indirect + i * build.indirect_stride, sizeof(BuildRange)));
    if (given.primitiveCount > ranges[i].primitiveCount) {
      report_failure(executor, "an indirect build has more primitives than its stated maximum");
      given.primitiveCount = ranges[i].primitiveCount;
    }
    ranges[i] = given;
  }
  return ranges;
}

void run_builds(Executor& executor, std::span<const Build> builds) {
  executor.await_issued();
  std::vector<std::vector<BuildRange>> ranges;
  uint64_t primitives = 0;
  uint64_t updates = 0;
  for (const Build& build : builds) {
    for (const BuildRange& range : ranges.emplace_back(ranges_of(executor, build))) primitives += range.primitiveCount;
    updates += build.info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR ? 1 : 0;
  }
  const StructureCommands commands(executor.device(), false);
  std::vector<std::string> failures(builds.size());
  const auto build_one = [&](uint32_t i, uint32_t /*worker*/) {
    failures[i] = attempt([&] { commands.build(builds[i].info, ranges[i].data()); });
  };
  const RayWork::Parameter parameters[] = {
      {"structures", builds.size()}, {"updates", updates}, {"primitives", primitives}};
  executor.run_ray_work({.parameters = parameters},
                        [&] { parallel_for(static_cast<uint32_t>(builds.size()), build_one, "build"); });
  for (const std::string& failure : failures) report_failure(executor, failure);
}

// `complete` takes a Build, its number, and the ranges to fill in.
template <typename Complete>
void record_builds(VkCommandBuffer commands, std::span<const BuildInfo> infos, const Complete& complete) {
  Arena& arena = from_handle(commands)->arena();
  const std::span builds(arena.allocate_array<Build>(infos.size()), infos.size());
  for (size_t i = 0; i < infos.size(); ++i) {
    const uint32_t count = infos[i].geometryCount;
    auto* const geometries = arena.allocate_array<VkAccelerationStructureGeometryKHR>(count);
    for (uint32_t g = 0; g < count; ++g) geometries[g] = geometry_of(infos[i], g);
    const std::span ranges(arena.allocate_array<BuildRange>(count), count);
    builds[i] = {infos[i], ranges};
    builds[i].info.pGeometries = geometries;
    complete(builds[i], i, ranges);
  }
  record(commands, [builds](Executor& executor) { run_builds(executor, builds); });
}

template <typename Info>
void record_copy(VkCommandBuffer commands, const char* name, const Info& info) {
  name_command(commands, name);
  record(commands, [info](Executor& executor) {
    executor.await_issued();
    std::string failure;
    executor.run_ray_work({},
                          [&] { failure = attempt([&] { StructureCommands(executor.device(), false).copy(info); }); });
    report_failure(executor, failure);
  });
}

}  // namespace

void entry::CmdBuildAccelerationStructuresKHR(VkCommandBuffer commands, uint32_t count, const BuildInfo* infos,
                                              const BuildRange* const* given) {
  name_command(commands, "vkCmdBuildAccelerationStructuresKHR");
  record_builds(commands, {infos, count}, [&](Build&, size_t i, std::span<BuildRange> ranges) {
    std::copy_n(given[i], ranges.size(), ranges.begin());
  });
}

void entry::CmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer commands, uint32_t count, const BuildInfo* infos,
                                                      const VkDeviceAddress* addresses, const uint32_t* strides,
                                                      const uint32_t* const* most) {
  name_command(commands, "vkCmdBuildAccelerationStructuresIndirectKHR");
  record_builds(commands, {infos, count}, [&](Build& build, size_t i, std::span<BuildRange> ranges) {
    build.indirect = addresses[i];
    build.indirect_stride = strides[i];
    for (size_t g = 0; g < ranges.size(); ++g) ranges[g] = {.primitiveCount = most[i][g]};
  });
}

void entry::CmdCopyAccelerationStructureKHR(VkCommandBuffer commands, const VkCopyAccelerationStructureInfoKHR* info) {
  record_copy(commands, "vkCmdCopyAccelerationStructureKHR", *info);
}

void entry::CmdCopyAccelerationStructureToMemoryKHR(VkCommandBuffer commands,
                                                    const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  record_copy(commands, "vkCmdCopyAccelerationStructureToMemoryKHR", *info);
}

void entry::CmdCopyMemoryToAccelerationStructureKHR(VkCommandBuffer commands,
                                                    const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  record_copy(commands, "vkCmdCopyMemoryToAccelerationStructureKHR", *info);
}

void entry::CmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer commands, uint32_t count,
                                                        const VkAccelerationStructureKHR* given, VkQueryType type,
                                                        VkQueryPool handle, uint32_t first) {
  QueryPool* const pool = from_handle(handle);
  pool->check_range(first, count);
  auto* const structures = from_handle(commands)->arena().allocate_array<VkAccelerationStructureKHR>(count);
  std::copy_n(given, count, structures);
  record(commands, [=](Executor& executor) {
    for (uint32_t i = 0; i < count; ++i) {
      pool->counters(first + i)[0] = from_handle(structures[i])->property(type);
      executor.finish_query(*pool, first + i);
    }
  });
}

}  // namespace scoria::icd
