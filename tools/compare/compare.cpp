#include "tools/compare/compare.h"

#include <algorithm>

#include "tools/compare/causes.h"
#include "tools/compare/witness.h"
#include "tools/inspect/capture_file.h"
#include "tools/inspect/members.h"

namespace scoria::tools {
namespace {

// How many commands that only one run has may stand in a row.
constexpr size_t kReach = 256;

// One of them is null where only the other run has the command.
using Pair = std::array<const Outcome*, 2>;
using Outcomes = std::span<const Outcome>;

// The fewest commands to pass over in one list, for it to go on as the other does.
template <typename Fits>
std::optional<std::array<size_t, 2>> next_fit(Outcomes first, Outcomes second, const Fits& fits) {
  for (size_t skipped = 0; skipped < kReach; ++skipped) {
    if (skipped < first.size() && fits(first[skipped], second[0])) return {{skipped, 0}};
    if (skipped < second.size() && fits(first[0], second[skipped])) return {{0, skipped}};
  }
  return {};
}

std::vector<Pair> differing_pairs(Outcomes first, Outcomes second) {
  const auto are_alike = [](const Outcome& a, const Outcome& b) { return a.identity == b.identity; };
  const auto are_equal = [&](const Outcome& a, const Outcome& b) { return are_alike(a, b) && a.output == b.output; };
  // All that draws nothing is equal, and so are many passes' starts, so those say nothing about where a run goes on.
  const auto are_surely_one = [&](const Outcome& a, const Outcome& b) {
    return are_equal(a, b) && a.leaves_mark && a.command;
  };
  std::vector<Pair> pairs;
  const auto pass_over = [&](Outcomes& list, size_t count, size_t side) {
    for (const Outcome& alone : list.first(count)) {
      if (alone.leaves_mark) pairs.emplace_back()[side] = &alone;
    }
    list = list.subspan(count);
  };
  while (!first.empty() && !second.empty()) {
    const bool next_agree =
        first.size() > 1 && second.size() > 1 && are_alike(first[0], second[0]) && are_surely_one(first[1], second[1]);
    std::optional skips = are_equal(first[0], second[0]) || next_agree ? std::array<size_t, 2>()
                                                                       : next_fit(first, second, are_surely_one);
    if (!skips) skips = next_fit(first, second, are_alike);
    pass_over(first, skips.value_or(std::array<size_t, 2>())[0], 0);
    pass_over(second, skips.value_or(std::array<size_t, 2>())[1], 1);
    if (first[0].output != second[0].output) pairs.push_back({first.data(), second.data()});
    first = first.subspan(1);
    second = second.subspan(1);
  }
  pass_over(first, first.size(), 0);
  pass_over(second, second.size(), 1);
  return pairs;
}

bool lacks_digests(const capture::Capture& capture) {
  return std::ranges::any_of(capture.draws(), [](const capture::Draw* draw) { return draw->digest.empty(); });
}

// From the program to a buffer. It often has padding that differs from run to run.
bool is_upload(const capture::Capture& capture, const Outcome& transfer) {
  const auto& traffic = std::get<capture::Transfer>(*transfer.event).traffic;
  for (const std::vector<uint32_t>* ids : {&traffic.reads, &traffic.writes}) {
    for (const uint32_t id : *ids) {
      for (const capture::Element& element : capture.binding(id).elements) {
        if (!element.written_by.empty() ||
            (!element.contents.empty() && capture.content(element.contents[0]).is_image()))
          return false;
      }
    }
  }
  return !capture.draws().empty() || !capture.dispatches().empty();
}

Json name_of(const Outcome* outcome) {
  return outcome != nullptr ? Json{{"type", outcome->type}, {"id", outcome->id}, {"title", outcome->title}} : Json();
}

void print_cause(const Json& cause) {
  const std::string subject = cause["subject"];
  const auto spelled = [&](const char* side) {
    return cause[side].is_null() ? "unset" : text_of(cause[side]).empty() ? "none" : text_of(cause[side], 9);
  };
  std::string text = "  " + padded(cause["kind"], 11) + (subject.empty() ? "" : subject + ": ") +
                     text_of(cause["name"]) + " was " + spelled("first") + ", is " + spelled("second");
  if (const uint64_t texels = cause.value("differing_texels", 0ull); texels > 1)
    text += "; " + counted(texels, "texel") + " differ";
  if (cause.contains("and_more")) text += "; and maybe more";
  if (const Json writers = cause.value("written_by", Json()); !writers.is_null() && !text_of(writers[1]).empty())
    text += "; last written by " + text_of(writers[1]);
  print_line(text);
}

void print_difference(const Json& difference) {
  const Json& first = difference["first"];
  const Json& second = difference["second"];
  if (first.is_null()) return print_line("only the second capture has " + text_of(second["title"]));
  if (second.is_null()) return print_line("only the first capture has " + text_of(first["title"]));
  print_line(text_of(first["title"]) + " differs" +
             (first["title"] != second["title"] ? " from " + text_of(second["title"]) : ""));
  if (const Json pixels = difference.value("pixels", Json()); !pixels.is_null()) {
    print_line("  " + padded("output", 11) + counted(pixels["count"], "pixel") + ", the first at " +
               text_of(pixels["first"][0]) + ", " + text_of(pixels["first"][1]) +
               (pixels["first"][2] != 0 ? " in layer " + text_of(pixels["first"][2]) : ""));
  }
  const Json& causes = difference["causes"];
  const Json reads = difference.value("reads", Json::array());
  for (const Json& read : reads) {
    const std::string place =
        read.contains("set") ? " (set " + text_of(read["set"]) + ", binding " + text_of(read["binding"]) + ")" : "";
    print_line("  " + padded("read there", 11) + text_of(read["name"]) + place + " was " + text_of(read["first"], 9) +
               ", is " + text_of(read["second"], 9));
  }
  // Where the fragment's first differing read is of a descriptor, the other descriptors are likely beside the point.
  const auto is_unread = [&](const Json& cause) {
    const auto names_it = [&](const Json& read) {
      return read.value("set", Json()) == cause["set"] && read["binding"] == cause["binding"];
    };
    return !reads.empty() && reads[0].contains("set") && cause["kind"] == "input" && cause.contains("set") &&
           std::none_of(reads.begin(), reads.end(), names_it);
  };
  for (const Json& cause : causes) {
    if (!is_unread(cause)) print_cause(cause);
  }
  if (const auto unread = static_cast<uint64_t>(std::count_if(causes.begin(), causes.end(), is_unread)); unread != 0) {
    print_line("  and " + counted(unread, "difference") + " in other descriptors; --json lists them");
  }
  if (std::all_of(causes.begin(), causes.end(), [](const Json& cause) { return cause["kind"] == "output"; })) {
    print_line(
        "  its state, shaders and inputs are the same, so look at what its attachments held before, and at the "
        "driver's version");
  }
}

}  // namespace

Json compare_captures(const capture::Capture& first, const capture::Capture& second, uint32_t count) {
  const bool from_fragments = lacks_digests(first) || lacks_digests(second);
  std::array outcomes = {outcomes_of(first, from_fragments), outcomes_of(second, from_fragments)};
  // A transfer only hands on what it was given, and a program may upload in any order. The first shader that shows the
  // difference says more, and leads back to the transfer.
  std::array<std::vector<Outcome>, 2> transfers;
  for (const size_t side : {0, 1}) {
    const auto is_transfer = [](const Outcome& outcome) { return outcome.type == "transfer"; };
    std::ranges::copy_if(outcomes[side], std::back_inserter(transfers[side]), [&](const Outcome& outcome) {
      return is_transfer(outcome) && !is_upload(side == 0 ? first : second, outcome);
    });
    std::erase_if(outcomes[side], is_transfer);
  }
  std::vector<Pair> pairs = differing_pairs(outcomes[0], outcomes[1]);
  const auto is_present = [](const Pair& pair) { return pair[pair[0] != nullptr ? 0 : 1]->type == "present"; };
  if (pairs.empty() ? !from_fragments : is_present(pairs[0])) {
    const std::vector<Pair> moved = differing_pairs(transfers[0], transfers[1]);
    pairs.insert(pairs.begin(), moved.begin(), moved.end());
  }

  Json result = {
      {"same", pairs.empty()}, {"differing", pairs.size()}, {"differences", Json::array()}, {"notes", Json::array()}};
  Run first_run(first);
  Run second_run(second);
  for (const auto& [a, b] : std::span(pairs).first(std::min<size_t>(count, pairs.size()))) {
    Json& difference = result["differences"].emplace_back(Json{{"first", name_of(a)}, {"second", name_of(b)}});
    if (a == nullptr || b == nullptr) continue;
    const auto* const draw = std::get_if<capture::Draw>(a->event);
    const auto* const other = std::get_if<capture::Draw>(b->event);
    if (const PixelDifference pixels =
            draw != nullptr && other != nullptr ? differing_pixels(first, *draw, second, *other) : PixelDifference();
        pixels.count != 0) {
      difference["pixels"] = {{"count", pixels.count}, {"first", pixels.first}};
      difference["reads"] = differing_reads(first_run, *draw, second_run, *other, pixels.first);
    }
    difference["causes"] = find_causes(first_run, *a, second_run, *b);
  }
  for (const capture::Capture* capture : {&first, &second}) {
    for (const capture::Event& event : capture->events()) {
      if (const auto* note = std::get_if<capture::Note>(&event))
        result["notes"].push_back((capture == &first ? "in the first, " : "in the second, ") + note->text);
    }
  }
  return result;
}

ExitCode run_compare(const CompareOptions& options, Style style) {
  const CaptureFile first(options.first);
  const CaptureFile second(options.second);
  const Json result = compare_captures(*first, *second, options.count);
  const ExitCode code = result["same"] == true ? kSuccess : kNegative;
  if (style == Style::AsJson) {
    print_json(result);
    return code;
  }
  for (const Json& note : result["notes"]) print_line("note: " + text_of(note));
  std::for_each(result["differences"].begin(), result["differences"].end(), print_difference);
  if (const uint64_t more = result["differing"].get<uint64_t>() - result["differences"].size(); more != 0) {
    print_line("and " + counted(more, "later difference") + "; see --count");
  }
  if (code == kSuccess) print_line("every command gives the same output in both");
  return code;
}

}  // namespace scoria::tools
