#include "icd/pipeline/shader_binary.h"

#include <algorithm>
#include <cstring>

#include "core/base/hash.h"
#include "core/common/error.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/device/limits.h"
#include "icd/pipeline/heap_mappings.h"

namespace scoria::icd {
namespace {

// The stored form is the checksum of the rest, the version, and then each array as a 64-bit length and its elements.
// A shader without mappings ends before their two arrays.
template <typename Array>
void append(std::vector<std::byte>& out, const Array& items) {
  const uint64_t count = items.size();
  for (const std::span<const std::byte> part :
       {std::span<const std::byte>(std::as_bytes(std::span(&count, 1))), std::as_bytes(std::span(items))}) {
    out.insert(out.end(), part.begin(), part.end());
  }
}

[[noreturn]] void reject() { throw Error(VK_INCOMPATIBLE_SHADER_BINARY_EXT, "a shader binary is stale or damaged"); }

class Reader {
 public:
  explicit Reader(std::span<const std::byte> bytes) : rest_(bytes) {}

  std::span<const std::byte> rest() const { return rest_; }

  template <typename T>
  T value() {
    T result{};
    take(std::as_writable_bytes(std::span(&result, 1)));
    return result;
  }

  template <typename Array>
  void array(Array& items) {
    const auto count = value<uint64_t>();
    if (count > rest_.size()) reject();
    items.resize(count);
    take(std::as_writable_bytes(std::span(items)));
  }

 private:
  void take(std::span<std::byte> out) {
    if (out.size() > rest_.size()) reject();
    std::ranges::copy(rest_.first(out.size()), out.begin());
    rest_ = rest_.subspan(out.size());
  }

  std::span<const std::byte> rest_;
};

std::vector<std::byte> begin_form(uint32_t version) {
  std::vector<std::byte> out(sizeof(Hash128) + sizeof version);
  std::memcpy(&out[sizeof(Hash128)], &version, sizeof version);
  return out;
}

void end_form(std::vector<std::byte>& out) {
  const Hash128 checksum = hash_bytes(&out[sizeof checksum], out.size() - sizeof checksum);
  std::memcpy(out.data(), &checksum, sizeof checksum);
}

Reader open_form(std::span<const std::byte> bytes, uint32_t version) {
  Reader reader(bytes);
  const auto checksum = reader.value<Hash128>();
  if (checksum != hash_bytes(reader.rest().data(), reader.rest().size())) reject();
  if (reader.value<uint32_t>() != version) reject();
  return reader;
}

ShaderBinary parse(std::span<const std::byte> bytes) {
  Reader reader = open_form(bytes, kShaderBinaryVersion);
  ShaderBinary binary;
  reader.array(binary.spirv);
  reader.array(binary.entry_point);
  reader.array(binary.constants);
  reader.array(binary.constant_data);
  if (reader.rest().empty()) return binary;
  reader.array(binary.mappings);
  reader.array(binary.embedded_samplers);
  return binary;
}

}  // namespace

ShaderBinary ShaderBinary::from(const VkShaderCreateInfoEXT& info) {
  if (info.codeType == VK_SHADER_CODE_TYPE_BINARY_EXT)
    return parse({static_cast<const std::byte*>(info.pCode), info.codeSize});
  return from({static_cast<const uint32_t*>(info.pCode), info.codeSize / sizeof(uint32_t)}, info.pName,
              info.pSpecializationInfo, info.pNext);
}

ShaderBinary ShaderBinary::from(std::span<const uint32_t> spirv, const char* entry_point,
                                const VkSpecializationInfo* specialization, const void* next) {
  ShaderBinary binary{.spirv = {spirv.begin(), spirv.end()}, .entry_point = entry_point};
  if (specialization) {
    const auto* data = static_cast<const std::byte*>(specialization->pData);
    binary.constants.assign(specialization->pMapEntries, specialization->pMapEntries + specialization->mapEntryCount);
    binary.constant_data.assign(data, data + specialization->dataSize);
  }
  binary.mappings = read_heap_mappings(next, binary.embedded_samplers);
  return binary;
}

ShaderTable::Found ShaderBinary::obtain(Device& device, jit::ShaderSource source) const {
  const VkSpecializationInfo specialization{static_cast<uint32_t>(constants.size()), constants.data(),
                                            constant_data.size(), constant_data.data()};
  std::vector<jit::SamplerDescriptor> samplers(embedded_samplers.size());
  std::ranges::transform(embedded_samplers, samplers.begin(), &SamplerState::describe);
  source.spirv = spirv;
  source.entry_point = entry_point.c_str();
  source.specialization = constants.empty() ? nullptr : &specialization;
  if (source.heaps.enabled) source.heaps = {true, mappings, samplers};
  for (const auto& observer : device.observers()) observer->creating_shader(source);
  return device.shaders().obtain(source);
}

std::vector<std::byte> ShaderBinary::serialise() const {
  std::vector<std::byte> out = begin_form(kShaderBinaryVersion);
  append(out, spirv);
  append(out, entry_point);
  append(out, constants);
  append(out, constant_data);
  if (!mappings.empty()) {
    append(out, mappings);
    append(out, embedded_samplers);
  }
  end_form(out);
  return out;
}

// An array of stages, and then the form of each as an array of bytes.
std::vector<std::byte> serialise(const PipelineCode& code) {
  std::vector<std::byte> out = begin_form(kPipelineBinaryVersion);
  std::vector<uint32_t> stages(code.size());
  std::ranges::transform(code, stages.begin(), [](const auto& entry) { return entry.first; });
  append(out, stages);
  for (const auto& [stage, binary] : code) append(out, binary.serialise());
  end_form(out);
  return out;
}

PipelineCode parse_pipeline_code(std::span<const std::byte> bytes) {
  try {
    Reader reader = open_form(bytes, kPipelineBinaryVersion);
    std::vector<uint32_t> stages;
    reader.array(stages);
    PipelineCode code;
    std::vector<std::byte> form;
    for (const uint32_t stage : stages) {
      reader.array(form);
      code[stage] = parse(form);
    }
    return code;
  } catch (const Error&) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED, "a pipeline binary is stale or damaged");
  }
}

}  // namespace scoria::icd
