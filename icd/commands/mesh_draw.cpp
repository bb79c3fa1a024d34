// Draws that start from workgroups: task and mesh shaders in their EXT and NV forms, and cluster culling.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"

namespace scoria::icd {

void run_indirect(Executor& executor, const VkDrawMeshTasksIndirectCommandEXT& command, uint32_t draw_index) {
  executor.draw_mesh_tasks({{command.groupCountX, command.groupCountY, command.groupCountZ}, 0, draw_index});
}

void run_indirect(Executor& executor, const VkDrawMeshTasksIndirectCommandNV& command, uint32_t draw_index) {
  executor.draw_mesh_tasks({{command.taskCount, 1, 1}, command.firstTask, draw_index});
}

void entry::CmdDrawMeshTasksEXT(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  name_command(commands, "vkCmdDrawMeshTasksEXT");
  record(commands, [=](Executor& executor) { executor.draw_mesh_tasks({{x, y, z}}); });
}

void entry::CmdDrawMeshTasksIndirectEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                        uint32_t stride) {
  name_command(commands, "vkCmdDrawMeshTasksIndirectEXT");
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(commands, buffer, offset, count, stride);
}

void entry::CmdDrawMeshTasksIndirectCountEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                             VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                             uint32_t stride) {
  name_command(commands, "vkCmdDrawMeshTasksIndirectCountEXT");
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(commands, buffer, offset, max_count, stride, count_buffer,
                                                     count_offset);
}

void entry::CmdDrawMeshTasksIndirect2EXT(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  name_command(commands, "vkCmdDrawMeshTasksIndirect2EXT");
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(commands, *info);
}

void entry::CmdDrawMeshTasksIndirectCount2EXT(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  name_command(commands, "vkCmdDrawMeshTasksIndirectCount2EXT");
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(commands, *info);
}

void entry::CmdDrawMeshTasksNV(VkCommandBuffer commands, uint32_t count, uint32_t first) {
  name_command(commands, "vkCmdDrawMeshTasksNV");
  record(commands, [=](Executor& executor) { executor.draw_mesh_tasks({{count, 1, 1}, first}); });
}

void entry::CmdDrawMeshTasksIndirectNV(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                       uint32_t stride) {
  name_command(commands, "vkCmdDrawMeshTasksIndirectNV");
  record_indirect<VkDrawMeshTasksIndirectCommandNV>(commands, buffer, offset, count, stride);
}

void entry::CmdDrawMeshTasksIndirectCountNV(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                            VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                            uint32_t stride) {
  name_command(commands, "vkCmdDrawMeshTasksIndirectCountNV");
  record_indirect<VkDrawMeshTasksIndirectCommandNV>(commands, buffer, offset, max_count, stride, count_buffer,
                                                    count_offset);
}

void entry::CmdDrawClusterHUAWEI(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  name_command(commands, "vkCmdDrawClusterHUAWEI");
  record(commands, [=](Executor& executor) { executor.draw_clusters({{x, y, z}}); });
}

void entry::CmdDrawClusterIndirectHUAWEI(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset) {
  name_command(commands, "vkCmdDrawClusterIndirectHUAWEI");
  record(commands, [array = IndirectArray{buffer_range(buffer, offset)}](Executor& executor) {
    if (array.count(executor, sizeof(VkDispatchIndirectCommand)) == 0) return;
    const auto groups = read_value<VkDispatchIndirectCommand>(array.bytes);
    executor.draw_clusters({{groups.x, groups.y, groups.z}});
  });
}

}  // namespace scoria::icd
