#include "tools/inspect/covered_draws.h"

#include <algorithm>
#include <optional>

#include "tools/inspect/field_lookup.h"

namespace scoria::tools {
namespace {

// A pass with more samples than this is not examined.
constexpr uint64_t kMaxSamples = uint64_t{1} << 26;
constexpr uint32_t kUncovered = UINT32_MAX;

// Walks back from the end of the pass, and notes for each sample the step that next replaces its colours.
class CoverMap {
 public:
  CoverMap(const capture::Capture& capture, const capture::Pass& pass, uint32_t samples)
      : capture_(capture), pass_(pass), area_(pass.begin->area), samples_(samples) {}

  uint64_t size() const { return uint64_t{area_[2]} * area_[3] * pass_.begin->layers * samples_; }

  void add(const capture::Clear& clear) {
    const auto& attachments = pass_.begin->attachments;
    if (!is_color(attachments[clear.attachment]) || std::ranges::count_if(attachments, is_color) != 1) return;
    covers_.resize(size(), kUncovered);
    const uint32_t left = std::max(clear.area[0], area_[0]);
    const uint32_t right = std::min(clear.area[0] + clear.area[2], area_[0] + area_[2]);
    for (const uint32_t layer : clear.layers) {
      for (uint32_t y = clear.area[1]; y < clear.area[1] + clear.area[3] && left < right; ++y) {
        if (uint32_t* first = find(left, y, layer, 0)) std::fill_n(first, size_t{right - left} * samples_, 0);
      }
    }
  }

  // Returns what covers the draw, if all of it is covered.
  std::optional<CoveredDraw> add(const capture::Draw& draw) {
    const bool replaces = replaces_colors(draw);
    if (draw.counts.written == 0 || (!replaces && covers_.empty())) return {};
    covers_.resize(size(), kUncovered);
    const capture::FragmentLayout& layout = pass_.fragments;
    std::optional<CoveredDraw> covered;
    bool shows = false;
    capture_.for_each_row(draw.fragments, layout.row_bytes, [&](const uint8_t* row) {
      if (cell<capture::Fate>(row, layout.fate) != capture::Fate::Written) return;
      uint32_t* cover = find(cell<uint16_t>(row, layout.x), cell<uint16_t>(row, layout.y),
                             cell<uint16_t>(row, layout.layer), row[layout.sample]);
      if (cover == nullptr || *cover == draw.id) return;
      shows |= *cover == kUncovered;
      if (!covered) covered = {draw.id, *cover};
      covered->by_several |= *cover != covered->by;
      if (replaces) *cover = draw.id;
    });
    return shows || draw.counts.changed_color == 0 ? std::nullopt : covered;
  }

 private:
  uint32_t* find(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample) {
    if (!capture::contains(area_, x, y) || layer >= pass_.begin->layers || sample >= samples_) return nullptr;
    return &covers_[((size_t{layer} * area_[3] + (y - area_[1])) * area_[2] + (x - area_[0])) * samples_ + sample];
  }

  bool replaces_colors(const capture::Draw& draw) const {
    const capture::State& state = capture_.state(draw.state);
    if (FieldLookup(state, "fragmentShader").flag("readsAttachments")) return false;
    return std::ranges::all_of(pass_.begin->attachments, [&](const capture::Attachment& attachment) {
      const FieldLookup color(state, attachment.slot);
      return !is_color(attachment) ||
             (channels_written(draw, attachment) != 0 && color.text("colorWriteMask") == "RGBA" &&
              color.flag("colorWriteEnable") && !color.flag("blendEnable") && !color.has("logicOp"));
    });
  }

  const capture::Capture& capture_;
  const capture::Pass& pass_;
  const capture::Box& area_;
  uint32_t samples_;
  std::vector<uint32_t> covers_;  // empty until something covers
};

}  // namespace

std::vector<CoveredDraw> find_covered_draws(const capture::Capture& capture, const capture::Pass& pass) {
  const auto color = std::ranges::find_if(pass.begin->attachments, is_color);
  if (color == pass.begin->attachments.end() || pass.steps.size() < 2) return {};
  CoverMap map(capture, pass, color->before.samples);
  if (map.size() > kMaxSamples) return {};
  std::vector<CoveredDraw> draws;
  for (size_t i = pass.steps.size(); i-- > 0;) {
    if (const auto* clear = std::get_if<capture::Clear>(pass.steps[i])) {
      map.add(*clear);
    } else if (const std::optional<CoveredDraw> covered = map.add(std::get<capture::Draw>(*pass.steps[i]))) {
      draws.push_back(*covered);
    }
  }
  return draws;
}

}  // namespace scoria::tools
