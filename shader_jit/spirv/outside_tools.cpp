#include "shader_jit/spirv/outside_tools.h"

#include <algorithm>
#include <spirv-tools/libspirv.hpp>
#include <sstream>

#include "core/base/printable.h"
#include "core/tasks/deep_stack.h"

namespace scoria::spirv {
namespace {

constexpr size_t kHeaderWords = 5;

// Each run of white space becomes one space.
std::string on_one_line(const std::string& text) {
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word;) line += (line.empty() ? "" : " ") + word;
  return line;
}

std::string_view trimmed(std::string_view text) {
  const size_t first = std::min(text.find_first_not_of(" \n"), text.size());
  return text.substr(first, text.find_last_not_of(" \n") + 1 - first);
}

}  // namespace

std::string validate(std::span<const uint32_t> words) {
  std::string error;
  bool is_too_new = false;
  spvtools::SpirvTools tools(SPV_ENV_VULKAN_1_4);
  tools.SetMessageConsumer([&](spv_message_level_t level, const char*, const spv_position_t&, const char* message) {
    is_too_new |= std::string_view(message).starts_with("Found unrecognized extension");
    if (level <= SPV_MSG_ERROR && error.empty()) error = on_one_line(message);
  });
  spvtools::ValidatorOptions options;
  options.SetScalarBlockLayout(true);
  options.SetWorkgroupScalarBlockLayout(true);
  options.SetAllowLocalSizeId(true);
  options.SetAllowOffsetTextureOperand(true);
  // Names are slow to find, and only a message needs them.
  options.SetFriendlyNames(false);
  with_deep_stack([&] {
    if (tools.Validate(words.data(), words.size(), options)) return;
    error.clear();
    options.SetFriendlyNames(true);
    tools.Validate(words.data(), words.size(), options);
  });
  // VK_KHR_maintenance9 lifts this rule, and the validator has no switch for it.
  return is_too_new || error.find("VUID-StandaloneSpirv-Base-04781") != std::string::npos ? "" : error;
}

std::map<uint32_t, std::string> disassemble(std::span<const uint32_t> words) {
  spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  tools.SetMessageConsumer([](spv_message_level_t, const char*, const spv_position_t&, const char*) {});
  std::string text;
  constexpr uint32_t kOptions = SPV_BINARY_TO_TEXT_OPTION_NO_HEADER | SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES |
                                SPV_BINARY_TO_TEXT_OPTION_SHOW_BYTE_OFFSET;
  std::map<uint32_t, std::string> lines;
  if (!tools.Disassemble(words.data(), words.size(), &text, kOptions)) return lines;
  // A string may span lines, so an instruction's text ends where the comment with its offset starts.
  size_t start = 0;
  for (size_t word = kHeaderWords; word < words.size(); word += std::max(words[word] >> 16, 1u)) {
    const std::string mark = "; 0x" + hex_id(static_cast<uint32_t>(4 * word)) + "\n";
    const size_t end = text.find(mark, start);
    if (end == std::string::npos) break;
    lines.emplace_hint(lines.end(), word, trimmed(std::string_view(text).substr(start, end - start)));
    start = end + mark.size();
  }
  return lines;
}

}  // namespace scoria::spirv
