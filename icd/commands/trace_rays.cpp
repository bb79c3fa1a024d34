// The commands that launch a ray-tracing pipeline. Each becomes a VkTraceRaysIndirectCommand2KHR.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/device/device.h"
#include "icd/pipeline/pipeline.h"
#include "ray_tracing/launch.h"

namespace scoria::icd {
namespace {

using Region = VkStridedDeviceAddressRegionKHR;

VkTraceRaysIndirectCommand2KHR with_tables(const Region& generation, const Region& miss, const Region& hit,
                                           const Region& callable, VkTraceRaysIndirectCommandKHR size) {
  return {generation.deviceAddress,
          generation.size,
          miss.deviceAddress,
          miss.size,
          miss.stride,
          hit.deviceAddress,
          hit.size,
          hit.stride,
          callable.deviceAddress,
          callable.size,
          callable.stride,
          size.width,
          size.height,
          size.depth};
}

rays::BindingTable table_at(Executor& executor, VkDeviceAddress address, uint64_t size, uint64_t stride) {
  const std::span memory = executor.device().addresses().find(address, VK_WHOLE_SIZE);
  if (address != 0 && memory.empty() && size != 0) executor.report({Garbage::Address, size, 0});
  return {memory, std::min<uint64_t>(stride, UINT32_MAX), size};
}

}  // namespace

void run_indirect(Executor& executor, const VkTraceRaysIndirectCommand2KHR& command, uint32_t) {
  const Pipeline* const pipeline = executor.state().objects.pipelines[BindPoint::RayTracing];
  if (std::min({command.width, command.height, command.depth}) == 0) return;
  if (!pipeline) throw Error(VK_ERROR_DEVICE_LOST, "rays are traced with no ray-tracing pipeline bound");
  const uint64_t plane = uint64_t{command.width} * command.height;
  if (plane > rays::kMaxLaunchInvocations || plane * command.depth > rays::kMaxLaunchInvocations) {
    return executor.report(
        {Garbage::Launch, plane > UINT32_MAX ? plane : plane * command.depth, rays::kMaxLaunchInvocations});
  }
  const rays::Launch launch = {
      {command.width, command.height, command.depth},
      table_at(executor, command.raygenShaderRecordAddress, command.raygenShaderRecordSize, 0),
      table_at(executor, command.missShaderBindingTableAddress, command.missShaderBindingTableSize,
               command.missShaderBindingTableStride),
      table_at(executor, command.hitShaderBindingTableAddress, command.hitShaderBindingTableSize,
               command.hitShaderBindingTableStride),
      table_at(executor, command.callableShaderBindingTableAddress, command.callableShaderBindingTableSize,
               command.callableShaderBindingTableStride)};
  const rays::ShaderGroups& groups = pipeline->groups();
  const pipeline::Bindings& bindings = executor.state().bindings(BindPoint::RayTracing);
  const RayWork::Parameter parameters[] = {
      {"width", command.width}, {"height", command.height}, {"depth", command.depth}};
  executor.run_ray_work({groups.shaders(), parameters},
                        [&] { rays::run_launch(groups, {&bindings.sets, bindings.push_constants}, launch); });
}

void entry::CmdTraceRaysKHR(VkCommandBuffer commands, const Region* generation, const Region* miss, const Region* hit,
                            const Region* callable, uint32_t width, uint32_t height, uint32_t depth) {
  name_command(commands, "vkCmdTraceRaysKHR");
  record(commands, [command = with_tables(*generation, *miss, *hit, *callable, {width, height, depth})](
                       Executor& executor) { run_indirect(executor, command, 0); });
}

void entry::CmdTraceRaysIndirectKHR(VkCommandBuffer commands, const Region* generation, const Region* miss,
                                    const Region* hit, const Region* callable, VkDeviceAddress address) {
  using Size = VkTraceRaysIndirectCommandKHR;
  name_command(commands, "vkCmdTraceRaysIndirectKHR");
  record(commands, [address, regions = std::array{*generation, *miss, *hit, *callable}](Executor& executor) {
    executor.await_buffers();
    const auto size = read_value<Size>(memory_at(executor, address, sizeof(Size)));
    run_indirect(executor, with_tables(regions[0], regions[1], regions[2], regions[3], size), 0);
  });
}

void entry::CmdTraceRaysIndirect2KHR(VkCommandBuffer commands, VkDeviceAddress address) {
  using Command = VkTraceRaysIndirectCommand2KHR;
  name_command(commands, "vkCmdTraceRaysIndirect2KHR");
  record(commands, [address](Executor& executor) {
    executor.await_buffers();
    // The structure ends in padding, which the buffer need not hold.
    constexpr size_t kBytes = offsetof(Command, depth) + sizeof(uint32_t);
    const std::span bytes = memory_at(executor, address, kBytes);
    Command command = {};
    if (bytes.size() == kBytes) std::memcpy(&command, bytes.data(), kBytes);
    run_indirect(executor, command, 0);
  });
}

// Each call of a shader takes the memory that it needs.
void entry::CmdSetRayTracingPipelineStackSizeKHR(VkCommandBuffer, uint32_t) {}

}  // namespace scoria::icd
