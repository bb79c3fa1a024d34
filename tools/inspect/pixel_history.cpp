#include "tools/inspect/pixel_history.h"

#include <nlohmann/json.hpp>

#include "tools/inspect/field_lookup.h"
#include "tools/inspect/members.h"

namespace scoria::tools {
namespace {

using capture::Bytes;
using capture::Fate;

Json channel_to_json(const FormatInfo& format, uint32_t bits) {
  return number_to_json(format.type == NumericType::Uint ? 'u' : format.type == NumericType::Sint ? 'i' : 'f', 4, bits);
}

// The tests run in this order, which is also that of their fates.
Json test_results(const capture::State& state, Fate fate) {
  const std::pair<const char*, bool> tests[] = {
      {"depth bounds", FieldLookup(state, "depth").flag("depthBoundsTestEnable")},
      {"stencil", FieldLookup(state, "stencil").flag("stencilTestEnable")},
      {"depth", FieldLookup(state, "depth").flag("depthTestEnable")}};
  Json results = Json::object();
  for (int i = 0; i < 3 && fate <= Fate::FailedDepth; ++i) {
    const bool failed = static_cast<int>(fate) == i + 1;
    if (tests[i].second) results[tests[i].first] = failed ? "failed" : "passed";
    if (failed) break;
  }
  return results;
}

const char* fate_name(Fate fate) {
  constexpr const char* kNames[] = {"written",      "failed depth bounds", "failed stencil",
                                    "failed depth", "discarded",           "masked"};
  return fate < Fate::Count ? kNames[static_cast<int>(fate)] : "rejected";
}

// Follows the pixel through one pass.
class PassHistory {
 public:
  PassHistory(const capture::Capture& capture, const capture::Pass& pass, const PixelQuery& query)
      : capture_(capture), pass_(pass), attachments_(pass.begin->attachments), query_(query) {
    for (const capture::Attachment& attachment : attachments_) {
      formats_.push_back(capture::find_format(attachment.before.format));
      texels_.push_back(capture.read_pixel(attachment.before, query.x, query.y, query.layer));
    }
  }

  Json run() {
    const capture::PassBegin& begin = *pass_.begin;
    Json result = {{"pass", begin.id},
                   {"frame", begin.origin.frame},
                   {"submit", begin.origin.submit},
                   {"labels", begin.origin.labels},
                   {"attachments", Json::array()}};
    for (size_t i = 0; i < attachments_.size(); ++i) {
      const capture::Attachment& attachment = attachments_[i];
      const Bytes after =
          pass_.end != nullptr ? capture_.read_pixel(pass_.end->after[i], query_.x, query_.y, query_.layer) : Bytes();
      result["attachments"].push_back({{"slot", attachment.slot},
                                       {"name", attachment.name},
                                       {"format", attachment.before.format},
                                       {"load", attachment.load},
                                       {"before", samples_of(i, texels_[i])},
                                       {"after", samples_of(i, after)}});
    }
    for (const capture::Event* step : pass_.steps) {
      if (const auto* clear = std::get_if<capture::Clear>(step)) add(*clear);
      if (const auto* draw = std::get_if<capture::Draw>(step)) add(*draw);
    }
    result["history"] = std::move(history_);
    return result;
  }

 private:
  Json samples_of(size_t attachment, const Bytes& texels) const {
    const FormatInfo& format = *formats_[attachment];
    Json samples = Json::array();
    for (size_t at = 0; at < texels.size(); at += format.texel_bytes)
      samples.push_back(texel_to_json(format, &texels[at]));
    return samples;
  }

  void add(const capture::Clear& clear) {
    if (!capture::contains(clear.area, query_.x, query_.y) || std::ranges::count(clear.layers, query_.layer) == 0)
      return;
    const Bytes texel(clear.texel.begin(), clear.texel.end());
    Bytes& texels = texels_[clear.attachment];
    for (size_t i = 0; i < texels.size(); ++i) texels[i] = texel[i % texel.size()];
    history_.push_back({{"type", "clear"},
                        {"labels", clear.labels},
                        {"slot", attachments_[clear.attachment].slot},
                        {"value", texel_to_json(*formats_[clear.attachment], texel.data())}});
  }

  void add(const capture::Draw& draw) {
    if (!capture::contains(draw.bounds, query_.x, query_.y)) return;
    if (draw.left_out) {
      history_.push_back({{"type", "left_out"}, {"draw", draw.id}, {"command", draw.command}, {"labels", draw.labels}});
      for (Bytes& texels : texels_) texels.clear();
    }
    const capture::FragmentLayout& layout = pass_.fragments;
    capture_.for_each_row(draw.fragments, layout.row_bytes, [&](const uint8_t* row) {
      if (cell<uint16_t>(row, layout.x) == query_.x && cell<uint16_t>(row, layout.y) == query_.y &&
          cell<uint16_t>(row, layout.layer) == query_.layer) {
        add_sample(draw, row);
      }
    });
  }

  Json values_of(const capture::Draw& draw, size_t attachment, const uint8_t* row) {
    const capture::FragmentLayout& layout = pass_.fragments;
    const auto [output, after] = layout.attachments[attachment];
    const FormatInfo& format = *formats_[attachment];
    Json values = {{"before", nullptr}, {"after", texel_to_json(format, row + after)}};
    const size_t at = size_t{row[layout.sample]} * format.texel_bytes;
    if (Bytes& texels = texels_[attachment]; at < texels.size()) {
      values["before"] = texel_to_json(format, &texels[at]);
      std::copy_n(row + after, format.texel_bytes, &texels[at]);
    }
    if (!output) return values;
    const uint32_t written =
        (row[layout.flags] & capture::kShaded) != 0 ? channels_written(draw, attachments_[attachment]) : 0;
    Json& channels = values["output"];
    for (uint32_t i = 0; i < 4 && written >> i != 0; ++i) {
      channels.push_back((written >> i & 1) != 0 ? channel_to_json(format, cell<uint32_t>(row, *output + 4 * i))
                                                 : Json());
    }
    return values;
  }

  // The samples of a fragment that differ in nothing but depth make one entry, with the depths of the first.
  void add_sample(const capture::Draw& draw, const uint8_t* row) {
    const capture::FragmentLayout& layout = pass_.fragments;
    const auto fate = cell<Fate>(row, layout.fate);
    Json entry = {{"type", "fragment"},
                  {"draw", draw.id},
                  {"command", draw.command},
                  {"labels", draw.labels},
                  {"instance", cell<uint32_t>(row, layout.instance)},
                  {"primitive", cell<uint32_t>(row, layout.primitive)},
                  {"front_facing", (row[layout.flags] & capture::kFrontFacing) != 0},
                  {"fate", fate_name(fate)},
                  {"tests", test_results(capture_.state(draw.state), fate)},
                  {"attachments", Json::object()}};
    for (size_t i = 0; i < attachments_.size(); ++i)
      entry["attachments"][attachments_[i].slot] = values_of(draw, i, row);
    Json key = entry;
    key["attachments"].erase("depth");
    if (key == last_key_ && row[layout.sample] > history_.back()["samples"].back()) {
      history_.back()["samples"].push_back(row[layout.sample]);
      return;
    }
    last_key_ = std::move(key);
    entry["depth"] = capture::float_to_json(cell<float>(row, layout.depth));
    entry["samples"] = Json::array({row[layout.sample]});
    history_.push_back(std::move(entry));
  }

  const capture::Capture& capture_;
  const capture::Pass& pass_;
  const std::vector<capture::Attachment>& attachments_;
  const PixelQuery& query_;
  std::vector<const FormatInfo*> formats_;
  std::vector<Bytes> texels_;  // of each attachment, now; empty if unknown
  Json history_ = Json::array();
  Json last_key_;
};

std::string text_of_samples(const Json& samples) {
  if (samples.empty()) return "not captured";
  if (std::all_of(samples.begin(), samples.end(), [&](const Json& sample) { return sample == samples[0]; }))
    return text_of(samples[0]);
  std::string text = "by sample";
  for (const Json& sample : samples) text += " " + text_of(sample);
  return text;
}

std::string text_of_labels(const Json& owner) {
  std::string text;
  for (const Json& label : owner["labels"]) text += (text.empty() ? " \"" : " / \"") + text_of(label) + '"';
  return text;
}

void print_fragment(const Json& entry, bool multisampled) {
  print_line("  draw " + text_of(entry["draw"]) + text_of_labels(entry) + ", primitive " + text_of(entry["primitive"]) +
             (entry["instance"] != 0 ? " of instance " + text_of(entry["instance"]) : "") +
             (entry["front_facing"] == true ? "" : ", back face") +
             (multisampled ? ", samples " + text_of(entry["samples"]) : "") + ": " + text_of(entry["fate"]));
  std::string tests;
  for (auto test = entry["tests"].begin(); test != entry["tests"].end(); ++test) {
    tests += (tests.empty() ? "" : ", ") + test.key() + " " + text_of(*test);
  }
  print_line("    " + padded("fragment", 10) + "depth " + text_of(entry["depth"]));
  if (!tests.empty()) print_line("    " + padded("tests", 10) + tests);
  for (auto values = entry["attachments"].begin(); values != entry["attachments"].end(); ++values) {
    const Json output = values->value("output", Json());
    const Json& before = (*values)["before"];
    const Json& after = (*values)["after"];
    print_line("    " + padded(values.key(), 10) + (output.is_null() ? "" : "shader output " + text_of(output) + "; ") +
               (before == after ? "stays " : text_of(before) + " becomes ") + text_of(after));
  }
}

void print_pass(const Json& pass) {
  print_line();
  print_line("pass " + text_of(pass["pass"]) + text_of_labels(pass) + ", frame " + text_of(pass["frame"]) +
             ", submit " + text_of(pass["submit"]));
  const auto print_values = [&](const char* title, const char* when) {
    print_line(title);
    for (const Json& attachment : pass["attachments"]) {
      print_line("    " + padded(attachment["slot"], 10) + text_of_samples(attachment[when]));
    }
  };
  const Json& attachments = pass["attachments"];
  const bool multisampled =
      std::any_of(attachments.begin(), attachments.end(), [](const Json& a) { return a["before"].size() > 1; });
  print_values("  at the start", "before");
  for (const Json& entry : pass["history"]) {
    if (entry["type"] == "fragment") {
      print_fragment(entry, multisampled);
    } else if (entry["type"] == "clear") {
      print_line("  clear" + text_of_labels(entry));
      print_line("    " + padded(entry["slot"], 10) + "becomes " + text_of(entry["value"]));
    } else {
      print_line("  draw " + text_of(entry["draw"]) + text_of_labels(entry) +
                 ": the size limit left its fragments out; capture again with a larger --max-mb");
    }
  }
  if (pass["history"].empty()) return print_line("  no fragment reaches the pixel");
  print_values("  at the end", "after");
}

}  // namespace

Json pixel_history(const capture::Capture& capture, const PixelQuery& query) {
  Json result = {
      {"x", query.x}, {"y", query.y}, {"layer", query.layer}, {"passes", Json::array()}, {"presents", Json::array()}};
  for (const capture::Pass& pass : capture.passes()) {
    const capture::PassBegin& begin = *pass.begin;
    if ((query.pass != 0 && begin.id != query.pass) || (query.frame != 0 && begin.origin.frame != query.frame))
      continue;
    if (!capture::contains(begin.area, query.x, query.y) || query.layer >= begin.layers) continue;
    result["passes"].push_back(PassHistory(capture, pass, query).run());
  }
  for (const capture::Event& event : capture.events()) {
    const auto* present = std::get_if<capture::Present>(&event);
    if (present == nullptr || query.pass != 0 || (query.frame != 0 && present->frame != query.frame)) continue;
    const Bytes texel = capture.read_pixel(present->image, query.x, query.y, query.layer);
    if (texel.empty()) continue;
    result["presents"].push_back(
        {{"frame", present->frame},
         {"value", texel_to_json(*capture::find_format(present->image.format), texel.data())}});
  }
  return result;
}

void print_pixel_history(const Json& history) {
  print_line("pixel " + text_of(history["x"]) + ", " + text_of(history["y"]) +
             (history["layer"] != 0 ? " of layer " + text_of(history["layer"]) : ""));
  for (const Json& pass : history["passes"]) print_pass(pass);
  if (!history["presents"].empty()) print_line();
  for (const Json& present : history["presents"]) {
    print_line("frame " + text_of(present["frame"]) + " presents " + text_of(present["value"]));
  }
}

}  // namespace scoria::tools
