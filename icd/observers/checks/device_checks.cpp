#include "icd/observers/checks/device_checks.h"

#include "core/base/printable.h"
#include "icd/base/chain.h"
#include "icd/base/failure.h"
#include "icd/observers/checks/command_watch.h"
#include "icd/observers/checks/patterns.h"
#include "icd/observers/checks/tracking.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/shader.h"
#include "shader_jit/spirv/outside_tools.h"

namespace scoria::icd {
namespace {

constexpr size_t kMaxMessageBytes = 1000;

template <typename Features>
bool enables(const VkDeviceCreateInfo& info, VkBool32 Features::* feature) {
  const auto* features = find_in_chain<Features>(info.pNext);
  return features && features->*feature;
}

}  // namespace

DeviceChecks::DeviceChecks(Device& device, const VkDeviceCreateInfo& info) : device_(device) {
  using Robustness2 = VkPhysicalDeviceRobustness2FeaturesEXT;
  const auto* chained = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext);
  const VkPhysicalDeviceFeatures* core = chained ? &chained->features : info.pEnabledFeatures;
  Robustness& r = robustness_;
  r.storage_buffers = r.uniform_buffers = r.vertex_inputs = core && core->robustBufferAccess;
  r.images = enables(info, &VkPhysicalDeviceVulkan13Features::robustImageAccess) ||
             enables(info, &VkPhysicalDeviceImageRobustnessFeatures::robustImageAccess) ||
             enables(info, &Robustness2::robustImageAccess2);
  r.indices = enables(info, &Robustness2::robustBufferAccess2);
  r.null_descriptors = enables(info, &Robustness2::nullDescriptor);
}

DeviceChecks::~DeviceChecks() {
  try {
    for (const auto& [id, entry] : published_) {
      if (entry.count != entry.first_count) publish_total(entry.finding, id, entry.count);
    }
  } catch (...) {
    report_current_exception();
  }
}

std::unique_ptr<QueueObserver> DeviceChecks::observe(Executor& executor) {
  return std::make_unique<CommandWatch>(executor, *this);
}

void DeviceChecks::creating_shader(const jit::ShaderSource& source) {
  if (!checks_enabled()) return;
  {
    const std::lock_guard lock(mutex_);
    if (!validated_.insert(hash_bytes(source.spirv.data(), source.spirv.size_bytes())).second) return;
  }
  const std::string error = spirv::validate(source.spirv);
  if (error.empty()) return;
  Finding finding = {.check = "invalid-spirv", .message = printable(error.substr(0, kMaxMessageBytes))};
  if (const size_t end = error.find(']'); error.starts_with("[VUID-") && end != std::string::npos)
    finding.vuid = printable(error.substr(1, end - 1));
  finding.shader = {jit::stage_name(source.stage), jit::id_of(source)};
  add(Hasher().add_string(finding.check).add_string(finding.vuid.empty() ? error : finding.vuid).finish().low, finding,
      1);
}

void DeviceChecks::add(uint64_t id, const Finding& finding, uint64_t count) {
  if (finding.check != std::string_view("timeout") && is_suppressed(finding)) return;
  {
    const std::lock_guard lock(mutex_);
    if (const auto known = published_.find(id); known != published_.end()) {
      known->second.count += count;
      return;
    }
    published_[id] = {finding, count, count};
  }
  publish_finding(device_, finding, id, count);
}

}  // namespace scoria::icd
