#include "capture/shader_catalogue.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <algorithm>
#include <mutex>
#include <spirv/unified1/spirv.hpp>
#include <string_view>
#include <unordered_map>

#include "capture/event_json.h"
#include "capture/session.h"
#include "capture/tables.h"
#include "shader_jit/abi/stage_name.h"

namespace scoria::capture {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr size_t kMaxSourceBytes = size_t{256} << 10;
constexpr size_t kMaxFileNameBytes = 1024;

struct Module {
  std::vector<uint32_t> words;
};

struct Catalogue {
  struct Entry {
    Hash128 key;
    Shader shader;
    std::shared_ptr<const Module> module;
  };
  std::mutex mutex;
  // An entry outlives its shader, until another takes the same address.
  std::unordered_map<const jit::Shader*, Entry> entries;
  std::unordered_map<Hash128, std::weak_ptr<const Module>> modules;
};

Catalogue& catalogue() {
  static auto* const instance = new Catalogue;
  return *instance;
}

std::string_view string_at(std::span<const uint32_t> words, size_t first) {
  if (first >= words.size()) return {};
  const std::string_view bytes(reinterpret_cast<const char*>(&words[first]), (words.size() - first) * 4);
  return bytes.substr(0, bytes.find('\0'));
}

std::vector<Constant> constants_of(const VkSpecializationInfo* info) {
  std::vector<Constant> constants;
  if (info == nullptr) return constants;
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    if (entry.offset > info->dataSize) continue;
    const uint8_t* const first = static_cast<const uint8_t*>(info->pData) + entry.offset;
    constants.push_back(
        {entry.constantID,
         {first, first + std::min<size_t>({entry.size, info->dataSize - entry.offset, sizeof(uint64_t)})}});
  }
  return constants;
}

}  // namespace

void read_source_text(std::span<const uint32_t> spirv, Shader& shader) {
  std::unordered_map<uint32_t, std::string_view> strings;
  uint32_t debug_set = 0;
  bool continues = false;
  const auto begin_source = [&](std::string_view file, std::string_view text) {
    continues = shader.source.empty() && !text.empty();
    if (continues || shader.file.empty()) shader.file = file.substr(0, kMaxFileNameBytes);
    if (continues) shader.source = text;
  };
  const auto continue_source = [&](std::string_view text) {
    if (continues && shader.source.size() < kMaxSourceBytes) shader.source += text;
  };
  for (size_t at = kHeaderWords; at < spirv.size();) {
    const size_t length = spirv[at] >> spv::WordCountShift;
    const uint32_t opcode = spirv[at] & spv::OpCodeMask;
    if (length == 0 || length > spirv.size() - at || opcode == spv::OpFunction) break;
    const std::span words = spirv.subspan(at, length);
    const auto word = [&](size_t index) { return index < length ? words[index] : 0; };
    at += length;
    if (opcode == spv::OpString) strings[word(1)] = string_at(words, 2);
    if (opcode == spv::OpSource) begin_source(strings[word(3)], string_at(words, 4));
    if (opcode == spv::OpSourceContinued) continue_source(string_at(words, 1));
    if (opcode == spv::OpExtInstImport && string_at(words, 2) == "NonSemantic.Shader.DebugInfo.100")
      debug_set = word(1);
    if (opcode != spv::OpExtInst || word(3) != debug_set) continue;
    if (word(4) == NonSemanticShaderDebugInfo100DebugSource) begin_source(strings[word(5)], strings[word(6)]);
    if (word(4) == NonSemanticShaderDebugInfo100DebugSourceContinued) continue_source(strings[word(5)]);
  }
  shader.source.resize(std::min(shader.source.size(), kMaxSourceBytes));
}

void catalogue_shader(const jit::Shader& shader, const jit::ShaderSource& source) {
  if (Session::get() == nullptr) return;
  const Hash128 hash = hash_bytes(source.spirv.data(), source.spirv.size_bytes());
  Shader described{.stage = jit::stage_name(source.stage),
                   .hash = hash.hex(),
                   .entry_point = source.entry_point,
                   .constants = constants_of(source.specialization),
                   .subgroup_size = shader.info().subgroup_size,
                   .view_index_is_device_index = source.view_index_is_device_index,
                   .uses_heaps = source.heaps.enabled};
  const Hash128 key = Hasher().add_string(encode_event(described)).finish();
  const std::lock_guard lock(catalogue().mutex);
  std::shared_ptr module = catalogue().modules[hash].lock();
  if (!module)
    catalogue().modules[hash] = module = std::make_shared<Module>(Module{{source.spirv.begin(), source.spirv.end()}});
  catalogue().entries[&shader] = {key, std::move(described), std::move(module)};
}

uint32_t shader_id(Session& session, const jit::Shader& shader) {
  const std::lock_guard lock(catalogue().mutex);
  const Catalogue::Entry& entry = catalogue().entries[&shader];
  return session.add_shader(entry.key, [&] {
    Shader described = entry.shader;
    if (!entry.module) return described;
    read_source_text(entry.module->words, described);
    described.spirv = add_words(session.writer(), std::as_bytes(std::span(entry.module->words)), Tier::Images);
    return described;
  });
}

}  // namespace scoria::capture
