#include "capture/shader_catalogue.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <mutex>
#include <spirv/unified1/spirv.hpp>
#include <string_view>
#include <unordered_map>

#include "capture/session.h"
#include "shader_jit/abi/stage_name.h"

namespace scoria::capture {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr size_t kMaxSourceBytes = size_t{256} << 10;
constexpr size_t kMaxFileNameBytes = 1024;

struct Catalogue {
  struct Entry {
    Hash128 key;
    Shader shader;
  };
  std::mutex mutex;
  // An entry outlives its shader, until another takes the same address.
  std::unordered_map<const jit::Shader*, Entry> entries;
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
  Catalogue::Entry entry{Hasher().add(hash).add(source.stage).finish(), {0, jit::stage_name(source.stage), hash.hex()}};
  read_source_text(source.spirv, entry.shader);
  const std::lock_guard lock(catalogue().mutex);
  catalogue().entries[&shader] = std::move(entry);
}

uint32_t shader_id(Session& session, const jit::Shader& shader) {
  const std::lock_guard lock(catalogue().mutex);
  const Catalogue::Entry& entry = catalogue().entries[&shader];
  return session.add_shader(entry.key, [&] { return entry.shader; });
}

}  // namespace scoria::capture
