#include "tools/inspect/members.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "core/format/texel_codec.h"

namespace scoria::tools {
namespace {

// The bytes from its start to its end, or a great many if it has none.
uint64_t extent_of(const Json& type) {
  constexpr uint64_t kEndless = uint64_t{1} << 48;
  if (type.contains("letter"))
    return (type.value("components", 1ull) - 1) * type.value("step", 0ull) + type.value("bytes", 0ull);
  if (type.contains("count")) {
    const uint64_t count = type["count"];
    return count == 0 ? kEndless
                      : std::min(kEndless, (count - 1) * type["stride"].get<uint64_t>()) + extent_of(type["element"]);
  }
  uint64_t extent = 0;
  if (!type.contains("members")) return extent;
  for (const Json& member : type["members"])
    extent = std::max(extent, member["offset"].get<uint64_t>() + extent_of(member["type"]));
  return extent;
}

bool walk_from(const Json& type, const std::string& path, uint64_t offset, const MemberWalk& walk) {
  if (type.contains("letter")) return walk.visit({path, type, offset});
  const auto wanted = [&](uint64_t at, uint64_t extent) { return at < walk.size && walk.wants(at, at + extent); };
  if (type.contains("members")) {
    return std::all_of(type["members"].begin(), type["members"].end(), [&](const Json& member) {
      const uint64_t at = offset + member["offset"].get<uint64_t>();
      return !wanted(at, extent_of(member["type"])) ||
             walk_from(member["type"], (path.empty() ? "" : path + ".") + member["name"].get<std::string>(), at, walk);
    });
  }
  if (!type.contains("count")) return true;
  const uint64_t count = type["count"];
  const uint64_t stride = type["stride"];
  const uint64_t extent = extent_of(type["element"]);
  for (uint64_t i = count == 0 ? walk.first : 0;
       stride != 0 && (count == 0 || i < count) && offset + i * stride < walk.size; ++i) {
    if (count == 0 && i - walk.first == walk.count) return false;
    const uint64_t at = offset + i * stride;
    if (wanted(at, extent) && !walk_from(type["element"], path + "[" + std::to_string(i) + "]", at, walk)) return false;
  }
  return true;
}

}  // namespace

bool walk_members(const Json& type, const MemberWalk& walk) {
  static const Json kWords = {
      {"count", 0}, {"stride", 4}, {"element", {{"letter", "u"}, {"bytes", 4}, {"components", 1}, {"step", 4}}}};
  return type.is_null() ? walk_from(kWords, "word", 0, walk) : walk_from(type, "", 0, walk);
}

Json number_to_json(char letter, uint32_t bytes, uint64_t bits) {
  const uint32_t unused = 64 - 8 * std::clamp(bytes, 1u, 8u);
  if (letter == 'b') return bits != 0;
  if (letter == 'u') return bits;
  if (letter == 'i') return static_cast<int64_t>(bits << unused) >> unused;
  if (letter == 'g') return capture::float_to_json(std::bit_cast<float>(static_cast<uint32_t>(bits << 16)));
  if (letter != 'f') return nullptr;
  if (bytes == 2) return texel_to_json(format_info(VK_FORMAT_R16_SFLOAT), reinterpret_cast<const uint8_t*>(&bits))[0];
  if (bytes != 8) return capture::float_to_json(std::bit_cast<float>(static_cast<uint32_t>(bits)));
  const auto wide = std::bit_cast<double>(bits);
  return std::isfinite(wide) ? Json(wide) : capture::float_to_json(static_cast<float>(wide));
}

Json values_of(const Member& member, capture::ByteSpan bytes) {
  const uint32_t size = member.type["bytes"];
  Json values = Json::array();
  for (uint64_t i = 0; i < member.type["components"].get<uint64_t>(); ++i) {
    const uint64_t at = member.offset + i * member.type["step"].get<uint64_t>();
    uint64_t bits = 0;
    if (at + size <= bytes.size()) std::memcpy(&bits, &bytes[at], size);
    values.push_back(at + size <= bytes.size() ? number_to_json(member.type["letter"].get<std::string>()[0], size, bits)
                                               : Json());
  }
  return values;
}

Json texel_to_json(const FormatInfo& format, const uint8_t* texel) {
  PackedTexel padded;
  std::memcpy(padded.bytes.data(), texel, format.texel_bytes);
  const char letter = format.type == NumericType::Uint ? 'u' : format.type == NumericType::Sint ? 'i' : 'f';
  const VkClearColorValue value = decode_texel(format, padded.bytes.data());
  Json channels = Json::array();
  for (int i = 0; i < 4; ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits == 0) continue;
    channels.push_back(channel.bits == 64 ? number_to_json(letter, 8, read_channel(channel, padded.bytes.data()))
                                          : number_to_json(letter, 4, value.uint32[i]));
  }
  return channels;
}

std::string text_of(const Json& value, int digits) {
  if (value.is_null()) return "?";
  if (value.is_string()) return value;
  if (value.is_number_float()) return decimal(value, digits);
  if (!value.is_array()) return value.dump();
  std::string text;
  for (const Json& item : value) text += (text.empty() ? "" : ", ") + text_of(item, digits);
  return value.size() == 1 ? text : "(" + text + ")";
}

}  // namespace scoria::tools
