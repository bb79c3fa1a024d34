#include "tools/compare/outputs.h"

#include <algorithm>
#include <map>

#include "tools/inspect/field_lookup.h"

namespace scoria::tools {
namespace {

using capture::Capture;

// For each pixel that the draw wrote, in rising order: its place, and a hash of what it wrote there.
std::vector<std::pair<uint64_t, uint64_t>> written_pixels(const Capture& capture, const capture::Draw& draw) {
  const capture::Pass& pass = capture.pass(draw.pass);
  const capture::FragmentLayout& layout = pass.fragments;
  std::vector<std::pair<uint32_t, uint32_t>> columns;
  for (size_t i = 0; i < layout.attachments.size(); ++i) {
    columns.emplace_back(layout.attachments[i].after,
                         capture::find_format(pass.begin->attachments[i].before.format)->texel_bytes);
  }
  std::vector<std::pair<uint64_t, uint64_t>> samples;
  capture.for_each_row(draw.fragments, layout.row_bytes, [&](const uint8_t* row) {
    if (cell<capture::Fate>(row, layout.fate) != capture::Fate::Written) return;
    uint64_t hash = row[layout.sample];
    for (const auto& [offset, bytes] : columns) hash = hash * 31 + hash_bytes(row + offset, bytes).low;
    samples.emplace_back(uint64_t{cell<uint16_t>(row, layout.layer)} << 32 |
                             uint64_t{cell<uint16_t>(row, layout.y)} << 16 | cell<uint16_t>(row, layout.x),
                         hash);
  });
  std::ranges::sort(samples);
  std::vector<std::pair<uint64_t, uint64_t>> pixels;
  for (const auto& [place, hash] : samples) {
    if (pixels.empty() || pixels.back().first != place) pixels.emplace_back(place, 0);
    pixels.back().second += hash;
  }
  return pixels;
}

// Of the buffers that have addresses, only those count that the command changed: the rest may hold addresses, which
// differ from run to run.
void add_writes(const Capture& capture, const capture::Traffic& traffic, Hasher& output) {
  std::vector<uint32_t> unchanged;
  for (const uint32_t id : traffic.reads) {
    if (capture.binding(id).role != "address") continue;
    for (const capture::Element& element : capture.binding(id).elements)
      unchanged.insert(unchanged.end(), element.contents.begin(), element.contents.end());
  }
  std::vector<std::string> hashes;
  for (const uint32_t id : traffic.writes) {
    const bool by_address = capture.binding(id).role == "address";
    for (const capture::Element& element : capture.binding(id).elements) {
      for (const uint32_t content : element.contents) {
        if (!by_address) output.add_string(capture.content(content).hash);
        if (by_address && std::ranges::count(unchanged, content) == 0) hashes.push_back(capture.content(content).hash);
      }
    }
  }
  std::ranges::sort(hashes);
  for (const std::string& hash : hashes) output.add_string(hash);
}

Outcome outcome_of(const Capture& capture, const capture::Event& event, const Command& command, bool from_fragments) {
  Hasher identity;
  identity.add_string(command.name.type).add_string(command.what);
  for (const std::string& label : command.labels) identity.add_string(label);
  Hasher output;
  add_writes(capture, *command.traffic, output);
  bool leaves_mark = !command.traffic->writes.empty();
  if (const capture::Draw* draw = command.draw) {
    const capture::Counts& counts = draw->counts;
    if (counts.written != 0 || counts.changed_stencil != 0) {
      leaves_mark = true;
      output.add(counts.written);
      if (!from_fragments) output.add_string(draw->digest);
      if (from_fragments) {
        for (const auto& [place, hash] : written_pixels(capture, *draw)) output.add(place).add(hash);
      }
    }
  }
  const std::string title = command.name.type == "pass" ? "the end of " + command.title() : command.title();
  return {&event, command, command.name.type, command.name.id, title, identity.finish(), output.finish(), leaves_mark};
}

Outcome outcome_of(const capture::Event& event, const capture::PassBegin& pass) {
  Hasher output;
  output.add(pass.area).add(pass.layers);
  for (const capture::Attachment& attachment : pass.attachments) {
    output.add_string(attachment.slot)
        .add_string(attachment.before.format)
        .add_string(attachment.load)
        .add_range(attachment.clear);
  }
  const Command named = {{"pass", pass.id}, "", pass.origin.labels};
  return {&event,          {},  "pass", pass.id, "the start of " + named.title(), Hasher().add_string("start").finish(),
          output.finish(), true};
}

}  // namespace

std::vector<Outcome> outcomes_of(const Capture& capture, bool from_fragments) {
  std::vector<Outcome> outcomes;
  for (const capture::Event& event : capture.events()) {
    if (const std::optional command = command_of(capture, event)) {
      outcomes.push_back(outcome_of(capture, event, *command, from_fragments));
    } else if (const auto* pass = std::get_if<capture::PassBegin>(&event)) {
      outcomes.push_back(outcome_of(event, *pass));
    } else if (const auto* clear = std::get_if<capture::Clear>(&event)) {
      outcomes.push_back(
          {&event,
           {},
           "clear",
           clear->pass,
           "a clear in pass " + std::to_string(clear->pass),
           Hasher().add_string("clear").finish(),
           Hasher().add(clear->attachment).add(clear->area).add_range(clear->layers).add_range(clear->texel).finish(),
           true});
    } else if (const auto* present = std::get_if<capture::Present>(&event)) {
      const capture::Bytes texels =
          capture.read_table(present->image.texels, capture::find_format(present->image.format)->texel_bytes);
      outcomes.push_back({&event,
                          {},
                          "present",
                          present->frame,
                          "the present of frame " + std::to_string(present->frame),
                          Hasher().add_string("present").finish(),
                          Hasher().add_range(texels).finish(),
                          true});
    }
  }
  return outcomes;
}

PixelDifference differing_pixels(const Capture& first, const capture::Draw& in_first, const Capture& second,
                                 const capture::Draw& in_second) {
  if (in_first.left_out || in_second.left_out) return {};
  std::vector<std::pair<uint64_t, uint64_t>> unshared;
  std::ranges::set_symmetric_difference(written_pixels(first, in_first), written_pixels(second, in_second),
                                        std::back_inserter(unshared));
  const auto repeats = std::ranges::unique(unshared, {}, &std::pair<uint64_t, uint64_t>::first);
  unshared.erase(repeats.begin(), repeats.end());
  if (unshared.empty()) return {};
  const uint64_t place = unshared[0].first;
  return {unshared.size(),
          {static_cast<uint16_t>(place), static_cast<uint16_t>(place >> 16), static_cast<uint16_t>(place >> 32)}};
}

}  // namespace scoria::tools
