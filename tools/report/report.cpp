#include "tools/report/report.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/base/printable.h"
#include "tools/output.h"
#include "tools/report/fragment_tables.h"
#include "tools/report/replays.h"

namespace scoria::tools {
namespace {

// kPageHead and kPageScript.
#include "tools/page.inc"

constexpr size_t kMaxPlainDiagnoses = 200;
constexpr size_t kEndBytes = 8192;  // for the omissions, the capture's name and the last tags

// Whatever the program named is in the page only as base64, or through this.
std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : printable(text)) {
    html += std::string_view("<>&\"'").find(c) != std::string_view::npos ? "&#" + std::to_string(c) + ";"
                                                                         : std::string(1, c);
  }
  return html;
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

std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

// The events as the page takes them: a line of JSON each, with pieces in the place of records.
class IndexWriter {
 public:
  IndexWriter(const CaptureFile& file, const Diagnoses& diagnoses, const ReportOptions& options)
      : capture_(*file),
        diagnoses_(diagnoses),
        modules_(capture_),
        replays_(replay_for_report(capture_, modules_, options)),
        data_(capture_) {
    const uint64_t limit = uint64_t{options.max_mb} << 20;
    most_for_values_ = file.bytes() <= limit ? limit : limit / 16;
    for (const capture::Event& event : capture_.events()) {
      Json json = event_with_diagnosis(event, diagnoses_, capture::Defaults::Omit);
      std::visit([&](const auto& held) { amend(held, json); }, event);
      lines_ += dump(json) + '\n';
    }
    for (size_t i = 0; i < replays_.traces.size(); ++i) {
      Json& trace = replays_.traces[i];
      Json head = {
          {"type", "trace"},
          {"body", offer_text(dump(trace), i < replays_.asked_traces ? Worth::Asked : Worth::Picture, "steps")},
          {"has_nan", !trace["nan"].is_null()},
          {"opens", i == 0 && options.trace != nullptr}};
      for (const char* key : {"lines", "outputs", "nan"}) trace.erase(key);
      head.update(trace);
      lines_ += dump(head) + '\n';
    }
    lines_ += dump({{"type", "formats"}, {"formats", formats_}});
  }

  const std::string& lines() const { return lines_; }
  PageData& data() { return data_; }

 private:
  Pieces offer_text(std::string_view text, Worth worth, const char* noun) {
    Pieces pieces = data_.add_text(text);
    data_.offer(pieces, worth, noun);
    return pieces;
  }

  Pieces add_image(const capture::Image& image) {
    const FormatInfo& format = *capture::find_format(image.format);
    if (!formats_.contains(image.format)) formats_[image.format] = describe_format(format);
    return data_.add_table(image.texels, format.texel_bytes);
  }

  void offer_image(const capture::Image& image, Worth worth, const char* noun, Json& json) {
    const Pieces pieces = add_image(image);
    data_.offer(pieces, worth, noun);
    json["texels"] = pieces;
  }

  void amend(const auto& /*event*/, Json& /*json*/) {}

  void amend(const capture::Shader& shader, Json& json) {
    json.erase("source");
    json.erase("spirv");
    Json files = Json::array();
    const ModuleIndex* const module = modules_.of(shader.id);
    if (module == nullptr && !shader.source.empty())
      files.push_back({{"name", shader.file}, {"text", offer_text(shader.source, Worth::Detail, "shader texts")}});
    if (module != nullptr) {
      for (const ModuleIndex::File& file : module->files()) {
        if (!file.text.empty())
          files.push_back({{"name", file.name}, {"text", offer_text(file.text, Worth::Detail, "shader texts")}});
      }
      files.push_back(
          {{"name", "SPIR-V"},
           {"text", offer_text(module->disassembly(), files.empty() ? Worth::Detail : Worth::Nicety, "shader texts")}});
      for (const ModuleIndex::Variable& variable : module->variables()) {
        json["variables"].push_back(
            {{"name", variable.name}, {"set", variable.set}, {"binding", variable.binding}, {"type", variable.type}});
      }
      if (const std::optional<ModuleIndex::Variable>& pushed = module->push_constants())
        json["push_type"] = pushed->type;
    }
    json["files"] = std::move(files);
  }

  void amend(const capture::Content& content, Json& json) {
    if (content.is_image()) return offer_image(content.image, Worth::Detail, "inputs", json["image"]);
    const Pieces words = data_.add_table(content.words, sizeof(uint32_t));
    data_.offer(words, Worth::Detail, "inputs");
    json["words"] = words;
  }

  void amend(const capture::Present& present, Json& json) {
    offer_image(present.image, Worth::Picture, "pictures", json["image"]);
  }

  void amend(const capture::PassBegin& begin, Json& json) {
    const capture::Pass& pass = capture_.pass(begin.id);
    Pieces images;
    for (size_t i = 0; i < begin.attachments.size(); ++i) {
      offer_image(begin.attachments[i].before, Worth::Picture, "pictures", json["attachments"][i]["before"]);
      for (const capture::Image* image :
           {&begin.attachments[i].before, pass.end != nullptr ? &pass.end->after[i] : nullptr}) {
        if (image != nullptr) std::ranges::copy(add_image(*image), std::back_inserter(images));
      }
    }
    json.erase("fragment_columns");
    for (auto& [id, tables] : split_fragments(capture_, pass, most_for_values_, data_)) {
      Pieces both = tables.places;
      both.insert(both.end(), tables.results.begin(), tables.results.end());
      data_.offer(both, Worth::Detail, "fragments of draws", images);
      data_.offer(tables.values, Worth::Nicety, "shader outputs of draws", tables.places);
      fragments_[id] = std::move(tables);
    }
  }

  void amend(const capture::PassEnd& end, Json& json) {
    for (size_t i = 0; i < end.after.size(); ++i)
      offer_image(end.after[i], Worth::Picture, "pictures", json["after"][i]);
  }

  void amend(const capture::Draw& draw, Json& json) {
    json.erase("fragments");
    json.erase("digest");
    if (const auto found = fragments_.find(draw.id); found != fragments_.end()) {
      json.update(
          {{"places", found->second.places}, {"results", found->second.results}, {"values", found->second.values}});
    }
    const Pieces shapes = data_.add_table(draw.shapes, capture_.pass(draw.pass).shapes.row_bytes);
    data_.offer(shapes, Worth::Detail, "wireframes");
    json["shapes"] = shapes;
    if (const auto found = replays_.vertices.find(draw.id); found != replays_.vertices.end()) {
      json["vertices"] = offer_text(dump(found->second), Worth::Detail, "vertices of draws");
    }
  }

  const capture::Capture& capture_;
  const Diagnoses& diagnoses_;
  Modules modules_;
  Replays replays_;
  PageData data_;
  uint64_t most_for_values_ = 0;
  std::map<uint32_t, FragmentTables> fragments_;
  Json formats_ = Json::object();
  std::string lines_;
};

std::string describe_omissions(const std::map<std::string, uint64_t>& refused, uint32_t max_mb) {
  std::string list;
  for (const auto& [noun, count] : refused) list += (list.empty() ? "" : ", ") + noun + " (" + grouped(count) + ")";
  if (list.empty()) return list;
  return "to stay within " + std::to_string(max_mb) + " MiB, the report leaves out: " + list +
         ". The capture has them, and `scoria report --max-mb` sets the size";
}

// For viewers that run no scripts, as those of some CI servers.
std::string plain_summary(const CaptureFile& file, const Diagnoses& diagnoses) {
  std::string html = "<noscript><h1>" + escaped(file->start().program) +
                     "</h1><p>Pictures and details need JavaScript. " +
                     "Draws with a diagnosis: " + grouped(diagnoses.size()) + ".</p><ul>\n";
  const std::vector<uint32_t> ranked = by_likelihood(diagnoses);
  for (const uint32_t id : std::span(ranked).first(std::min(ranked.size(), kMaxPlainDiagnoses))) {
    html += "<li>" + escaped(sentence_of(*file->draws()[id - 1], diagnoses.at(id))) + "</li>\n";
  }
  return html + "</ul></noscript>\n";
}

}  // namespace

Json event_with_diagnosis(const capture::Event& event, const Diagnoses& diagnoses, capture::Defaults defaults) {
  Json json = capture::to_json(event, defaults);
  const auto* draw = std::get_if<capture::Draw>(&event);
  if (const auto found = draw != nullptr ? diagnoses.find(draw->id) : diagnoses.end(); found != diagnoses.end()) {
    json["diagnosis"] = {{"cause", found->second.cause},
                         {"text", found->second.text},
                         {"left_mark", found->second.left_mark},
                         {"likely_mistake", found->second.likely_mistake},
                         {"alike", found->second.alike}};
  }
  return json;
}

// The script and the index come first, so that a page that is cut short can say so, and show what it has.
Page make_report(const CaptureFile& file, const Diagnoses& diagnoses, const ReportOptions& options) {
  IndexWriter index(file, diagnoses, options);
  Page page = {kPageHead + plain_summary(file, diagnoses) + "<script>\n" + kPageScript + "</script>\n"};
  append_element(page.html, "index", deflate_text(index.lines()));
  const uint64_t limit = uint64_t{options.max_mb} << 20;
  const uint64_t room = limit - std::min(limit, page.html.size() + kEndBytes);
  page.omissions = describe_omissions(index.data().choose(room / 4 * 3), options.max_mb);
  std::string packs;
  const Json places = index.data().append_to(packs);
  append_element(page.html, "places",
                 deflate_text(dump(
                     {{"places", places}, {"omissions", page.omissions}, {"capture", file.path().generic_string()}})));
  page.html += packs + "<template id=\"end\"></template>\n</body>\n</html>\n";
  return page;
}

}  // namespace scoria::tools
