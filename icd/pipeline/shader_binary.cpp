#include "icd/pipeline/shader_binary.h"

#include <algorithm>
#include <cstring>

#include "core/base/hash.h"
#include "core/common/error.h"
#include "icd/device/limits.h"

namespace scoria::icd {
namespace {

// The stored form is the checksum of the rest, the version, and then each array as a 64-bit length and its elements.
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

ShaderBinary parse(std::span<const std::byte> bytes) {
  Reader reader(bytes);
  const auto checksum = reader.value<Hash128>();
  if (checksum != hash_bytes(reader.rest().data(), reader.rest().size())) reject();
  if (reader.value<uint32_t>() != kShaderBinaryVersion) reject();
  ShaderBinary binary;
  reader.array(binary.spirv);
  reader.array(binary.entry_point);
  reader.array(binary.constants);
  reader.array(binary.constant_data);
  return binary;
}

}  // namespace

ShaderBinary ShaderBinary::from(const VkShaderCreateInfoEXT& info) {
  if (info.codeType == VK_SHADER_CODE_TYPE_BINARY_EXT)
    return parse({static_cast<const std::byte*>(info.pCode), info.codeSize});
  const auto* words = static_cast<const uint32_t*>(info.pCode);
  const size_t word_count = info.codeSize / sizeof(uint32_t);
  ShaderBinary binary{.spirv = {words, words + word_count}, .entry_point = info.pName};
  if (const VkSpecializationInfo* given = info.pSpecializationInfo) {
    const auto* data = static_cast<const std::byte*>(given->pData);
    binary.constants.assign(given->pMapEntries, given->pMapEntries + given->mapEntryCount);
    binary.constant_data.assign(data, data + given->dataSize);
  }
  return binary;
}

std::vector<std::byte> ShaderBinary::serialise() const {
  std::vector<std::byte> out(sizeof(Hash128) + sizeof kShaderBinaryVersion);
  std::memcpy(&out[sizeof(Hash128)], &kShaderBinaryVersion, sizeof kShaderBinaryVersion);
  append(out, spirv);
  append(out, entry_point);
  append(out, constants);
  append(out, constant_data);
  const Hash128 checksum = hash_bytes(&out[sizeof checksum], out.size() - sizeof checksum);
  std::memcpy(out.data(), &checksum, sizeof checksum);
  return out;
}

}  // namespace scoria::icd
