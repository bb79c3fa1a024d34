// Whoever can make a checksum can supply any code, so what is loaded is not run. It must be what was sealed.
#include <algorithm>
#include <cstring>
#include <fstream>

#include "core/common/error.h"
#include "icd/device/capabilities.h"
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/shader_binary.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/cache/disk_cache.h"
#include "shader_jit/cache/stored_code.h"
#include "shader_jit/spirv/lower.h"
#include "tests/fuzz/targets.h"
#include "tools/files.h"

namespace scoria::fuzz {
namespace {

using Stored = std::vector<std::byte>;

// Where an entry's header has these.
constexpr size_t kLengthOffset = 8;
constexpr size_t kKeyOffset = 16;
constexpr size_t kChecksumOffset = 32;

template <typename T>
T read(const Stored& data, size_t offset) {
  T value{};
  if (offset + sizeof value <= data.size()) std::memcpy(&value, &data[offset], sizeof value);
  return value;
}

void seal_entries(Stored& data) {
  const size_t header = jit::stored_size(0);
  for (size_t at = 0; data.size() - at >= header;) {
    const auto length = read<uint64_t>(data, at + kLengthOffset);
    if (length > data.size() - at - header) break;
    Stored entry(header + length);
    jit::write_stored_code({read<Hash128>(data, at + kKeyOffset), std::span(data).subspan(at + header, length)}, entry);
    std::copy_n(&entry[kChecksumOffset], sizeof(Hash128), &data[at + kChecksumOffset]);
    at += entry.size();
  }
}

// Returns how many bytes before it are as they were.
size_t damage(Stored& data, const CacheHead& head) {
  const size_t at = head.damaged_byte[0] + 256 * head.damaged_byte[1];
  if (head.damage == 0 || at >= data.size()) return data.size();
  data[at] ^= std::byte{head.damage};
  return at;
}

// `sound` are the only bytes that the store may have taken entries from.
void check_store(jit::CodeStore& store, std::span<const std::byte> sound) {
  Stored all(store.serialised_size());
  expect(store.serialise(all).bytes == all.size(), "a store does not fill the size that it asks for");
  for (std::span<const std::byte> rest = all; !rest.empty();) {
    const std::optional<jit::StoredCode> entry = jit::read_stored_code(rest);
    expect(entry.has_value(), "a store cannot read what it wrote");
    const size_t size = jit::stored_size(entry->code.size());
    expect(std::search(sound.begin(), sound.end(), rest.begin(), rest.begin() + static_cast<ptrdiff_t>(size)) !=
               sound.end(),
           "a damaged entry was loaded");
    rest = rest.subspan(size);
  }
  Stored half(all.size() / 2);
  half.resize(store.serialise(half).bytes);
  expect(jit::CodeStore().load(half), "a store wrote part of an entry");
}

bool try_pipeline_cache(const Stored& data, std::span<const std::byte> sound, bool with_header) {
  VkPhysicalDeviceProperties2 device = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  icd::fill_properties(device);
  VkPipelineCacheHeaderVersionOne header = {sizeof header, VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
                                            device.properties.vendorID, device.properties.deviceID};
  std::ranges::copy(device.properties.pipelineCacheUUID, header.pipelineCacheUUID);
  Stored whole((with_header ? sizeof header : 0) + data.size());
  if (with_header) std::memcpy(whole.data(), &header, sizeof header);
  std::ranges::copy_backward(data, whole.end());
  const icd::PipelineCache cache({.initialDataSize = whole.size(), .pInitialData = whole.data()});
  check_store(*cache.store(), sound);
  return cache.store()->serialised_size() != 0;
}

// Replaces the file of a routine.
bool try_disk_file(const Stored& data, std::span<const std::byte> sound) {
  static const tools::TemporaryFolder folder;
  const Hash128 key;
  const jit::DiskCache cache(folder.path().string());
  cache.add(key, Stored(1));
  for (const auto& file : tools::fs::recursive_directory_iterator(folder.path())) {
    if (!file.is_regular_file()) continue;
    std::ofstream(file.path(), std::ios::binary).write(reinterpret_cast<const char*>(data.data()), std::ssize(data));
  }
  const Stored code = cache.find(key);
  if (code.empty()) return false;
  expect(read<Hash128>(data, kKeyOffset) == key, "the file of another routine was loaded");
  expect(jit::stored_size(code.size()) <= sound.size() &&
             std::ranges::equal(code, sound.subspan(jit::stored_size(0), code.size())),
         "a damaged file was loaded");
  return true;
}

bool try_shader_binary(Stored& data, const CacheHead& head) {
  if ((head.sealed & 1) != 0 && data.size() >= sizeof(Hash128)) {
    const Hash128 checksum = hash_bytes(data.data() + sizeof checksum, data.size() - sizeof checksum);
    std::memcpy(data.data(), &checksum, sizeof checksum);
  }
  const bool damaged = damage(data, head) != data.size();
  try {
    const icd::ShaderBinary binary = icd::ShaderBinary::from(
        {.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT, .codeSize = data.size(), .pCode = data.data()});
    expect(!damaged || (head.sealed & 1) == 0, "a damaged shader binary was taken");
    const Stored again = binary.serialise();
    expect(
        again.size() <= data.size() && std::equal(again.begin() + sizeof(Hash128), again.end(), &data[sizeof(Hash128)]),
        "a shader binary changed");
    const VkSpecializationInfo constants = {static_cast<uint32_t>(binary.constants.size()), binary.constants.data(),
                                            binary.constant_data.size(), binary.constant_data.data()};
    spirv::lower(binary.spirv, {VK_SHADER_STAGE_COMPUTE_BIT, binary.entry_point, &constants});
    return true;
  } catch (const Error& error) {
    if (error.result() == VK_ERROR_UNKNOWN) throw;
    return false;
  }
}

}  // namespace

bool try_cache(Input input) {
  CacheHead head;
  if (input.size() < sizeof head) return false;
  std::memcpy(&head, input.data(), sizeof head);
  const std::span bytes = std::as_bytes(input.subspan(sizeof head));
  Stored data(bytes.begin(), bytes.end());
  const int form = head.form % CacheHead::kFormCount;
  if (form == CacheHead::kShaderBinary) return try_shader_binary(data, head);

  if ((head.sealed & 2) != 0 && data.size() >= kChecksumOffset) {
    std::fill(&data[kKeyOffset], &data[kKeyOffset] + sizeof(Hash128), std::byte{0});
  }
  if ((head.sealed & 1) != 0) seal_entries(data);
  const Stored sealed = data;
  const size_t intact = damage(data, head);
  // Damage may happen to mend an entry that was wrong before it.
  const bool was_sound = jit::CodeStore().load(sealed);
  const std::span<const std::byte> sound = std::span(data).first(was_sound ? intact : data.size());
  if (form == CacheHead::kDiskFile) return try_disk_file(data, sound);
  if (form == CacheHead::kPipelineCache) return try_pipeline_cache(data, sound, (head.sealed & 1) != 0);
  jit::CodeStore store;
  const bool loaded = store.load(data);
  expect(!was_sound || loaded == (intact == data.size()), "damage went unnoticed");
  check_store(store, sound);
  return loaded;
}

}  // namespace scoria::fuzz
