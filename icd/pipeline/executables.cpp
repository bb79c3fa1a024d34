// What tools such as RenderDoc are shown of a pipeline: for each shader some figures, its IR and its assembly.
#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "core/base/printable.h"
#include "core/common/error.h"
#include "core/cpu/float_mode.h"
#include "core/tasks/deep_stack.h"
#include "icd/base/entry.h"
#include "icd/base/enumeration.h"
#include "icd/pipeline/pipeline.h"
#include "shader_jit/abi/stage_name.h"

namespace scoria::icd {
namespace {

template <typename Item>
void label(Item& item, std::string_view name, std::string_view description) {
  item.name[name.copy(item.name, sizeof item.name - 1)] = '\0';
  item.description[description.copy(item.description, sizeof item.description - 1)] = '\0';
}

jit::Shader& shader_of(const VkPipelineExecutableInfoKHR& info) {
  const auto shaders = from_handle(info.pipeline)->shaders();
  if (info.executableIndex >= shaders.size()) throw Error(VK_ERROR_UNKNOWN, "the pipeline has no such executable");
  return *shaders[info.executableIndex];
}

struct Statistic {
  const char* name;
  const char* description;
  uint64_t value;
};

struct Representation {
  const char* name;
  const char* description;
  std::function<std::string()> text;
};

}  // namespace

VkResult entry::GetPipelineExecutablePropertiesKHR(VkDevice, const VkPipelineInfoKHR* info, uint32_t* count,
                                                   VkPipelineExecutablePropertiesKHR* properties) {
  return enumerate(from_handle(info->pipeline)->shaders(), count, properties, [](const auto& shader, auto& out) {
    const jit::ShaderInfo& facts = shader->info();
    const std::string name = std::string(jit::stage_name(facts.stage)) + " shader";
    out.stages = facts.stage;
    out.subgroupSize = facts.subgroup_size;
    label(out, name, "The " + name + " that logs, findings and traces call " + hex_id(facts.id));
  });
}

VkResult entry::GetPipelineExecutableStatisticsKHR(VkDevice, const VkPipelineExecutableInfoKHR* info, uint32_t* count,
                                                   VkPipelineExecutableStatisticKHR* statistics) {
  const jit::ShaderInfo& facts = shader_of(*info).info();
  const Statistic all[] = {
      {"Weight", "The scalar instructions of the IR, weighted by how much code each makes", facts.instructions},
      {"Resources", "The buffer and image variables that it uses", facts.resources.size()},
      {"Shared memory", "Bytes for each workgroup", facts.shared_bytes}};
  return enumerate(all, count, statistics, [](const Statistic& statistic, auto& out) {
    label(out, statistic.name, statistic.description);
    out.format = VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR;
    out.value.u64 = statistic.value;
  });
}

VkResult entry::GetPipelineExecutableInternalRepresentationsKHR(
    VkDevice, const VkPipelineExecutableInfoKHR* info, uint32_t* count,
    VkPipelineExecutableInternalRepresentationKHR* representations) {
  const jit::Shader& shader = shader_of(*info);
  std::vector<Representation> all = {{"Scoria IR", "The shader after the optimiser", [&] { return shader.listing(); }}};
  for (const pipeline::Prediction& guess : from_handle(info->pipeline)->predict_routines()) {
    if (guess.shader != &shader) continue;
    all.push_back({"Assembly", "The routine for the pipeline's own state. Images are read by calls of shared routines.",
                   [routine = guess.routine] { return routine->assembly(); }});
  }
  bool is_cut = false;
  const VkResult result = enumerate(all, count, representations, [&](const Representation& item, auto& out) {
    std::string text;
    with_deep_stack([&] {
      const FloatMode mode;
      text = item.text();
    });
    label(out, item.name, item.description);
    out.isText = VK_TRUE;
    is_cut |= out.pData && out.dataSize <= text.size();
    out.dataSize = out.pData ? std::min(out.dataSize, text.size() + 1) : text.size() + 1;
    auto* const data = static_cast<char*>(out.pData);
    if (data && out.dataSize != 0) data[text.copy(data, out.dataSize - 1)] = '\0';
  });
  return is_cut ? VK_INCOMPLETE : result;
}

}  // namespace scoria::icd
