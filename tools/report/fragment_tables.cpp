#include "tools/report/fragment_tables.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "core/format/texel_codec.h"
#include "core/tasks/scheduler.h"

namespace scoria::tools {
namespace {

using capture::Bytes;
using capture::ByteSpan;

constexpr uint64_t kBatchBytes = uint64_t{32} << 20;
constexpr uint64_t kMaxImageBytes = uint64_t{1} << 30;
constexpr uint32_t kOutputBytes = 16;

// One record of a draw.
struct Job {
  uint32_t draw = 0;
  uint32_t record = 0;
  bool has_values = false;
  size_t rows = 0;
  Bytes planes = {};
  Bytes places = {};   // x, y, layer and sample, as planes of plain values
  Bytes results = {};  // the same
  std::array<Piece, 3> pieces = {};
};

struct Target {
  const capture::Image* image;
  uint32_t texel_bytes;
  Bytes now;  // both are empty if either is not known
  Bytes last;
};

class Splitter {
 public:
  Splitter(const capture::Capture& capture, const capture::Pass& pass, PageData& data)
      : capture_(capture), layout_(pass.fragments), data_(data) {
    for (size_t i = 0; i < pass.begin->attachments.size(); ++i) {
      const capture::Image& image = pass.begin->attachments[i].before;
      Target& target = targets_.emplace_back(Target{&image, capture::find_format(image.format)->texel_bytes});
      const double bytes = 1.0 * image.area[2] * image.area[3] * image.layers * image.samples * target.texel_bytes;
      if (pass.end == nullptr || image.texels.empty() || pass.end->after[i].texels.empty() || bytes > kMaxImageBytes)
        continue;
      target.now = capture.read_table(image.texels, target.texel_bytes);
      target.last = capture.read_table(pass.end->after[i].texels, target.texel_bytes);
    }
  }

  void add(const capture::Draw& draw, bool has_values) {
    for (const uint32_t record : draw.fragments) {
      jobs_.push_back({draw.id, record, has_values});
      waiting_bytes_ += capture_.data()[record].size;
      if (waiting_bytes_ >= kBatchBytes) flush();
    }
  }

  void add(const capture::Clear& clear) {
    flush();
    Target& target = targets_[clear.attachment];
    const auto [left, top, width, height] = target.image->area;
    const Bytes texel(clear.texel.begin(), clear.texel.end());
    for (const uint32_t layer : target.now.empty() ? std::vector<uint32_t>() : clear.layers) {
      for (uint32_t y = std::max(clear.area[1], top); y < std::min(clear.area[1] + clear.area[3], top + height); ++y) {
        for (uint32_t x = std::max(clear.area[0], left); x < std::min(clear.area[0] + clear.area[2], left + width);
             ++x) {
          for (uint32_t sample = 0; sample < target.image->samples; ++sample) {
            if (const std::optional at = offset_of(target, x, y, layer, sample))
              std::copy_n(texel.data(), target.texel_bytes, &target.now[*at]);
          }
        }
      }
    }
  }

  std::map<uint32_t, FragmentTables> finish() {
    flush();
    return std::move(tables_);
  }

 private:
  static std::optional<size_t> offset_of(const Target& target, uint32_t x, uint32_t y, uint32_t layer,
                                         uint32_t sample) {
    const capture::Image& image = *target.image;
    if (target.now.empty() || !capture::contains(image.area, x, y) || layer >= image.layers) return {};
    const size_t pixel = (size_t{layer} * image.area[3] + y - image.area[1]) * image.area[2] + x - image.area[0];
    return (pixel * image.samples + std::min(sample, image.samples - 1)) * target.texel_bytes;
  }

  static void take(const Job& job, uint32_t column, uint32_t bytes, std::vector<ByteSpan>& planes) {
    for (uint32_t i = 0; i < bytes; ++i)
      planes.push_back(ByteSpan(job.planes).subspan((column + i) * job.rows, job.rows));
  }

  static void append_values(std::span<const ByteSpan> planes, Bytes& to) {
    for (const ByteSpan plane : planes) {
      to.resize(to.size() + plane.size());
      std::partial_sum(plane.begin(), plane.end(), to.end() - static_cast<ptrdiff_t>(plane.size()));
    }
  }

  void unpack(Job& job) const {
    job.planes = capture::unpack(capture_.data()[job.record]);
    job.rows = job.planes.size() / layout_.row_bytes;
    std::vector<ByteSpan> planes;
    for (const auto& [column, bytes] :
         {std::pair(layout_.x, 2u), {layout_.y, 2}, {layout_.layer, 2}, {layout_.sample, 1}})
      take(job, column, bytes, planes);
    append_values(planes, job.places);
    for (const auto& [column, bytes] :
         {std::pair(layout_.fate, 1u), {layout_.flags, 1}, {layout_.instance, 4}, {layout_.primitive, 4}})
      take(job, column, bytes, planes);
    job.pieces[0] = Piece(planes);
    planes.clear();
    take(job, layout_.depth, sizeof(float), planes);
    for (size_t i = 0; i < targets_.size(); ++i) {
      if (const std::optional output = layout_.attachments[i].output) take(job, *output, kOutputBytes, planes);
      std::vector<ByteSpan> texels;
      take(job, layout_.attachments[i].after, targets_[i].texel_bytes, texels);
      job.results.resize(job.results.size() + job.rows);
      append_values(texels, job.results);
    }
    if (job.has_values) job.pieces[2] = Piece(planes);
    job.planes = {};
  }

  // A texel that is not needed repeats the one before it, which costs least.
  static void predict(const Job& job, Target& target, uint8_t* sources) {
    const size_t rows = job.rows;
    const uint8_t* const places = job.places.data();
    const auto number = [&](size_t plane, size_t row) {
      return static_cast<uint32_t>(places[plane * rows + row] | places[(plane + 1) * rows + row] << 8);
    };
    uint8_t* const texels = sources + rows;
    std::array<uint8_t, sizeof(PackedTexel)> texel = {};
    for (size_t row = 0; row < rows; ++row) {
      const std::optional at =
          offset_of(target, number(0, row), number(2, row), number(4, row), places[6 * rows + row]);
      if (!at) continue;
      bool is_unchanged = true;
      bool is_last = true;
      for (size_t i = 0; i < target.texel_bytes; ++i) {
        texel[i] = texels[i * rows + row];
        is_unchanged &= std::exchange(target.now[*at + i], texel[i]) == texel[i];
        is_last &= target.last[*at + i] == texel[i];
      }
      const bool stays = row != 0 && is_last && sources[row - 1] == static_cast<uint8_t>(Source::EndOfPass);
      sources[row] = static_cast<uint8_t>(is_unchanged && !stays ? Source::Unchanged
                                          : is_last              ? Source::EndOfPass
                                                                 : Source::Texel);
      for (size_t i = 0; i < target.texel_bytes && (is_unchanged || is_last); ++i)
        texels[i * rows + row] = row != 0 ? texels[i * rows + row - 1] : 0;
    }
  }

  static void pack_results(Job& job) {
    std::vector<ByteSpan> planes;
    for (size_t first = 0; first < job.results.size(); first += job.rows) {
      const std::span plane = std::span(job.results).subspan(first, job.rows);
      std::adjacent_difference(plane.begin(), plane.end(), plane.begin());
      planes.emplace_back(plane);
    }
    job.pieces[1] = Piece(planes);
  }

  void flush() {
    const auto count = static_cast<uint32_t>(jobs_.size());
    parallel_for(count, [&](uint32_t i, uint32_t) { unpack(jobs_[i]); });
    parallel_for(static_cast<uint32_t>(targets_.size()), [&](uint32_t target, uint32_t) {
      size_t plane = 0;
      for (const Target& earlier : std::span(targets_).first(target)) plane += 1 + earlier.texel_bytes;
      for (Job& job : jobs_) predict(job, targets_[target], job.results.data() + plane * job.rows);
    });
    parallel_for(count, [&](uint32_t i, uint32_t) { pack_results(jobs_[i]); });
    for (Job& job : jobs_) {
      FragmentTables& tables = tables_[job.draw];
      tables.places.push_back(data_.add(std::move(job.pieces[0])));
      tables.results.push_back(data_.add(std::move(job.pieces[1])));
      tables.values.push_back(data_.add(std::move(job.pieces[2])));
    }
    jobs_.clear();
    waiting_bytes_ = 0;
  }

  const capture::Capture& capture_;
  const capture::FragmentLayout& layout_;
  PageData& data_;
  std::vector<Target> targets_;
  std::vector<Job> jobs_;
  uint64_t waiting_bytes_ = 0;
  std::map<uint32_t, FragmentTables> tables_;
};

}  // namespace

std::map<uint32_t, FragmentTables> split_fragments(const capture::Capture& capture, const capture::Pass& pass,
                                                   uint64_t most_for_values, PageData& data) {
  const auto has_fragments = [](const capture::Event* step) {
    return std::holds_alternative<capture::Draw>(*step) && !std::get<capture::Draw>(*step).fragments.empty();
  };
  if (std::ranges::none_of(pass.steps, has_fragments)) return {};
  Splitter splitter(capture, pass, data);
  for (const capture::Event* step : pass.steps) {
    if (const auto* clear = std::get_if<capture::Clear>(step)) splitter.add(*clear);
    if (const auto* draw = std::get_if<capture::Draw>(step)) {
      uint64_t stored = 0;
      for (const uint32_t record : draw->fragments) stored += capture.data()[record].stored.size();
      splitter.add(*draw, stored <= most_for_values);
    }
  }
  return splitter.finish();
}

}  // namespace scoria::tools
