#include "tools/report/report.h"

#include <nlohmann/json.hpp>

#include "core/base/printable.h"
#include "tools/output.h"

namespace scoria::tools {
namespace {

using capture::Bytes;
using capture::ByteSpan;

// kPageHead and kPageScript.
#include "tools/page.inc"

// Smaller records share a pack: they compress better together, and the page inflates fewer streams.
constexpr size_t kOwnPackBytes = size_t{256} << 10;
constexpr size_t kSharedPackBytes = size_t{4} << 20;
constexpr int kPackLevel = 2;
constexpr size_t kMaxPlainDiagnoses = 200;

// Whatever the program named is in the page only as base64, or through this.
std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : printable(text)) {
    html += std::string_view("<>&\"'").find(c) != std::string_view::npos ? "&#" + std::to_string(c) + ";"
                                                                         : std::string(1, c);
  }
  return html;
}

void append_element(std::string& page, const std::string& id, ByteSpan bytes) {
  static constexpr char kDigits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  page += R"(<script type="text/plain" id=")" + id + "\">";
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - at);
    uint32_t bits = 0;
    for (size_t i = 0; i < count; ++i) bits |= bytes[at + i] << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) page += i <= count ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  page += "</script>\n";
}

// Appends the packs, and returns the pack, offset and size of each data record.
Json append_data(std::string& page, const capture::Capture& capture) {
  Json places = Json::array();
  uint32_t packs = 1;
  uint32_t shared_pack = 0;
  Bytes shared;
  const auto close_shared = [&] {
    append_element(page, "pack-" + std::to_string(shared_pack), capture::deflate_bytes(shared, kPackLevel));
    shared.clear();
    shared_pack = packs++;
  };
  for (const capture::Record& record : capture.data()) {
    const Bytes bytes = capture::unpack(record);
    if (record.deflated && record.size >= kOwnPackBytes) {
      places.push_back({packs, 0, record.size});
      append_element(page, "pack-" + std::to_string(packs++), record.stored);
      continue;
    }
    places.push_back({shared_pack, shared.size(), record.size});
    shared.insert(shared.end(), bytes.begin(), bytes.end());
    if (shared.size() >= kSharedPackBytes) close_shared();
  }
  close_shared();
  return places;
}

Json describe_format(const FormatInfo& format) {
  static constexpr const char* kTypes[] = {"none", "unorm", "snorm",  "uint",   "sint",
                                           "uint", "sint",  "ufloat", "sfloat", "srgb"};
  Json channels = Json::array();
  for (const Channel& channel : format.channels) {
    channels.push_back(
        {{"offset", channel.offset}, {"bits", channel.bits}, {"type", kTypes[static_cast<int>(channel.type)]}});
  }
  return {{"bytes", format.texel_bytes},
          {"sharedExponent", format.kind == FormatKind::SharedExponent},
          {"channels", channels}};
}

Json describe_formats(const capture::Capture& capture) {
  Json formats = Json::object();
  const auto add = [&](const capture::Image& image) {
    if (!formats.contains(image.format)) formats[image.format] = describe_format(*capture::find_format(image.format));
  };
  for (const capture::Event& event : capture.events()) {
    if (const auto* present = std::get_if<capture::Present>(&event)) add(present->image);
    if (const auto* pass = std::get_if<capture::PassBegin>(&event)) {
      for (const capture::Attachment& attachment : pass->attachments) add(attachment.before);
    }
  }
  return formats;
}

// For viewers that run no scripts, as those of some CI servers.
std::string plain_summary(const CaptureFile& file, const Diagnoses& diagnoses) {
  std::string html = "<noscript><h1>" + escaped(file->start().program) +
                     "</h1><p>Pictures and details need JavaScript. " +
                     "Draws with a diagnosis: " + grouped(diagnoses.size()) + ".</p><ul>\n";
  size_t shown = 0;
  for (const capture::Event& event : file->events()) {
    const auto* draw = std::get_if<capture::Draw>(&event);
    if (draw == nullptr || !diagnoses.contains(draw->id) || ++shown > kMaxPlainDiagnoses) continue;
    html += "<li>" + escaped(sentence_of(*draw, diagnoses.at(draw->id))) + "</li>\n";
  }
  return html + "</ul></noscript>\n";
}

}  // namespace

Json event_with_diagnosis(const capture::Event& event, const Diagnoses& diagnoses, capture::Defaults defaults) {
  Json json = capture::to_json(event, defaults);
  const auto* draw = std::get_if<capture::Draw>(&event);
  if (const auto found = draw != nullptr ? diagnoses.find(draw->id) : diagnoses.end(); found != diagnoses.end()) {
    json["diagnosis"] = {
        {"cause", found->second.cause}, {"text", found->second.text}, {"left_mark", found->second.left_mark}};
  }
  return json;
}

std::string make_report(const CaptureFile& file, const Diagnoses& diagnoses) {
  std::string page = kPageHead + plain_summary(file, diagnoses);
  page.reserve(page.size() + file.bytes() / 2 * 3);
  const auto dump = [](const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); };
  // A line of JSON for the data and formats, then one for each event.
  std::string index = dump({{"data", append_data(page, *file)}, {"formats", describe_formats(*file)}});
  for (const capture::Event& event : file->events()) {
    index += '\n' + dump(event_with_diagnosis(event, diagnoses, capture::Defaults::Omit));
  }
  append_element(page, "index",
                 capture::deflate_bytes({reinterpret_cast<const uint8_t*>(index.data()), index.size()}, kPackLevel));
  return page + "<script>\n" + kPageScript + "</script>\n</body>\n</html>\n";
}

}  // namespace scoria::tools
