// A node grows by splitting its largest child in two, until it has eight. A split sorts the centres of a sample into
// bins along each axis, and moves the boxes to the other of two buffers. How a range is sampled and cut into chunks
// depends on its length alone.
#include "ray_tracing/hierarchy.h"

#include <algorithm>
#include <array>
#include <memory_resource>
#include <numeric>
#include <optional>

#include "core/tasks/scheduler.h"

namespace scoria::rays {
namespace {

constexpr int kMostBins = 16;
constexpr uint32_t kMostSamples = 1024;
constexpr uint32_t kChunkBoxes = 8192;
constexpr uint32_t kBoxesWorthATask = 2048;
// From here on ranges are halved, and ten more levels of that hold any number of primitives.
constexpr uint32_t kHeuristicDepth = kMaxDepth - 10;

struct Range {
  uint32_t first = 0;
  uint32_t count = 0;
  uint32_t buffer = 0;
  float area = 0;
};

// Centres are doubled.
Float4 centre_of(const Box& box) { return box.low + box.high; }

class Grid {
 public:
  Grid(const Box& centres, uint32_t boxes)
      : bins_(static_cast<int>(std::min<uint32_t>(kMostBins, 4 + boxes / 16))), origin_(centres.low) {
    constexpr float kLeastSize = 1e-30f;
    const Float4 size = centres.high - centres.low;
    scale_ = size > kLeastSize ? splat(static_cast<float>(bins_) * 0.999f) / size : splat(0);
    scale_[3] = 0;
  }

  int bins() const { return bins_; }
  Float4 place_of(const Box& box) const { return (centre_of(box) - origin_) * scale_; }

 private:
  int bins_;
  Float4 origin_;
  Float4 scale_;
};

struct Cut {
  int axis = 0;
  int bin = 0;  // the first on the right
  std::array<float, 2> areas = {};
};

struct Plane {
  Grid grid;
  Float4 limits = splat(std::numeric_limits<float>::quiet_NaN());  // only its own axis has one
  std::array<float, 2> areas;

  Plane(const Grid& bins, const Cut& cut) : grid(bins), areas(cut.areas) {
    limits[cut.axis] = static_cast<float>(cut.bin);
  }

  // 1 on the right, and 0 on the left.
  uint32_t side_of(const Box& box) const {
    const auto past = std::bit_cast<std::array<uint64_t, 2>>(grid.place_of(box) >= limits);
    return (past[0] | past[1]) != 0 ? 1 : 0;
  }
};

class Bins {
 public:
  void fill(std::span<const Box> boxes, const Grid& grid) {
    for (int bin = 0; bin < grid.bins(); ++bin) {
      for (Bin& each : bins_[bin]) each = {splat(kEmptyLow), splat(-kEmptyLow)};
      counts_[bin] = Int4{};
    }
    for (const Box box : boxes) {
      const Int4 bin = __builtin_convertvector(grid.place_of(box), Int4);
      for (int axis = 0; axis < 3; ++axis) add(bin[axis], axis, box);
    }
  }

  // None if all centres are in one bin.
  std::optional<Cut> best_cut(const Grid& grid, uint32_t leaf_size) const {
    std::array<Side, kMostBins> rights;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    Sweep sweep;
    for (int bin = grid.bins() - 1; bin > 0; --bin) rights[bin] = take(sweep, bin, leaf_size);
    sweep = {};
    std::optional<Cut> best;
    float least = kEmptyLow;
    for (int bin = 1; bin < grid.bins(); ++bin) {
      const Side left = take(sweep, bin - 1, leaf_size);
      const Float4 costs = left.cost + rights[bin].cost;
      for (int axis = 0; axis < 3; ++axis) {
        if (!(costs[axis] < least)) continue;
        least = costs[axis];
        best = {axis, bin, {left.area[axis], rights[bin].area[axis]}};
      }
    }
    return best;
  }

 private:
  // A Box that costs nothing to make.
  struct Bin {
    Float4 low;
    Float4 high;
  };
  // These two have a lane for each axis.
  struct Side {
    Float4 area;
    Float4 cost;  // NaN if the side is empty
  };
  struct Sweep {
    std::array<Box, 3> boxes;
    Int4 counts = {};
  };

  Box box(int bin, int axis) const { return {bins_[bin][axis].low, bins_[bin][axis].high}; }

  void add(int bin, int axis, const Box& added) {
    Bin& target = bins_[bin][axis];
    target = {lesser(target.low, added.low), greater(target.high, added.high)};
    ++counts_[bin][axis];
  }

  // A leaf is tested all at once, so what counts is how many leaves a side needs.
  Side take(Sweep& sweep, int bin, uint32_t leaf_size) const {
    sweep.counts += counts_[bin];
    std::array<Float4, 3> sizes = {};
    for (int axis = 0; axis < 3; ++axis) {
      sweep.boxes[axis].add(box(bin, axis));
      sizes[axis] = sweep.boxes[axis].high - sweep.boxes[axis].low;
    }
    const auto along = [&](int i) { return Float4{sizes[0][i], sizes[1][i], sizes[2][i], 0}; };
    const Float4 area = along(0) * (along(1) + along(2)) + along(1) * along(2);
    const auto size = static_cast<float>(leaf_size);
    const Int4 leaves =
        __builtin_convertvector((__builtin_convertvector(sweep.counts, Float4) + (size - 0.5f)) / size, Int4);
    return {area, area * __builtin_convertvector(leaves, Float4)};
  }

  std::array<std::array<Bin, 3>, kMostBins> bins_;
  std::array<Int4, kMostBins> counts_;
};

Box centres_of(std::span<const Box> boxes) {
  std::array<Box, 2> centres;
  for (size_t i = 0; i < boxes.size(); i += 2) {
    centres[0].add(centre_of(boxes[i]));
    centres[1].add(centre_of(boxes[std::min(i + 1, boxes.size() - 1)]));
  }
  centres[0].add(centres[1]);
  return centres[0];
}

std::optional<Plane> best_plane(std::span<const Box> boxes, uint32_t leaf_size) {
  const Grid grid(centres_of(boxes), static_cast<uint32_t>(boxes.size()));
  Bins bins;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  bins.fill(boxes, grid);
  const std::optional<Cut> cut = bins.best_cut(grid, leaf_size);
  return cut ? std::optional(Plane(grid, *cut)) : std::nullopt;
}

// Neither side is empty. The sample has one box of each stretch, at an uneven place, since meshes are often regular.
std::optional<Plane> choose_plane(std::span<const Box> boxes, uint32_t leaf_size) {
  const size_t stretch = boxes.size() / std::min<size_t>(kMostSamples, 24 + boxes.size() / 16);
  if (stretch < 2) return best_plane(boxes, leaf_size);
  // Most samples are small, and not every system's heap serves many threads at once.
  alignas(Box) std::array<std::byte, 256 * sizeof(Box)> room;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::pmr::monotonic_buffer_resource memory(room.data(), room.size());
  std::pmr::vector<Box> sample(&memory);
  sample.reserve(boxes.size() / stretch);
  uint32_t noise = 0;
  for (size_t first = 0; first + stretch <= boxes.size(); first += stretch) {
    noise += 0x9e3779b9;
    sample.push_back(boxes[first + (noise * stretch >> 32)]);
  }
  const std::optional<Plane> plane = best_plane(sample, 1);
  return plane ? plane : best_plane(boxes, leaf_size);
}

// Fills one side upward from `left`, and the other downward from `right_end`. Returns how many went left.
uint32_t move_apart(std::span<const Box> boxes, const Plane plane, Box* const left, Box* right_end) {
  Box* left_end = left;
  for (const Box box : boxes) {
    const size_t side = plane.side_of(box);
    right_end -= side;
    *(side != 0 ? right_end : left_end) = box;
    left_end += 1 - side;
  }
  return static_cast<uint32_t>(left_end - left);
}

uint32_t move_apart_in_chunks(std::span<const Box> boxes, const Plane& plane, Box* target) {
  const auto chunks = static_cast<uint32_t>((boxes.size() - 1) / kChunkBoxes + 1);
  const auto chunk = [&](size_t i) {
    return boxes.subspan(i * kChunkBoxes, std::min<size_t>(kChunkBoxes, boxes.size() - i * kChunkBoxes));
  };
  std::vector<uint32_t> right_before(chunks + 1);
  const auto count = [&](uint32_t i, uint32_t /*worker*/) {
    uint32_t right = 0;
    for (const Box& box : chunk(i)) right += plane.side_of(box);
    right_before[i + 1] = right;
  };
  parallel_for(chunks, count, "hierarchy");
  std::partial_sum(right_before.begin(), right_before.end(), right_before.begin());
  const auto move = [&](uint32_t i, uint32_t /*worker*/) {
    move_apart(chunk(i), plane, target + (i * kChunkBoxes - right_before[i]), target + boxes.size() - right_before[i]);
  };
  parallel_for(chunks, move, "hierarchy");
  return static_cast<uint32_t>(boxes.size()) - right_before.back();
}

class Builder {
 public:
  Builder(std::span<Box> boxes, std::span<Box> spare, uint32_t leaf_size, MakeLeaf make_leaf)
      : buffers_{boxes.data(), spare.data()}, leaf_size_(leaf_size), make_leaf_(make_leaf) {}

  // Appends the range's node, and then all below it.
  void build(const Range& range, uint32_t depth, std::vector<Links>& nodes) const {
    std::array<Range, kWidth> children = {range};
    const uint32_t count = range.count == 0 ? 0 : divide(children, depth);
    const size_t own = nodes.size();
    nodes.emplace_back();
    std::array<std::vector<Links>, kWidth> subtrees;
    if (range.count > kBoxesWorthATask) {
      const auto build_child = [&](uint32_t i, uint32_t /*worker*/) {
        if (children[i].count <= leaf_size_) return;
        subtrees[i].reserve(children[i].count / leaf_size_ / 2);
        build(children[i], depth + 1, subtrees[i]);
      };
      parallel_for(count, build_child, "hierarchy");
    }
    for (uint32_t i = 0; i < count; ++i) {
      if (children[i].count <= leaf_size_) {
        nodes[own][i] = make_leaf_(boxes_of(children[i]), children[i].first);
        continue;
      }
      const Link start = nodes[own][i] = make_link(static_cast<uint32_t>(nodes.size()), 0);
      if (subtrees[i].empty()) build(children[i], depth + 1, nodes);
      for (Links links : subtrees[i]) {
        for (Link& link : links) link += link != 0 && count_of(link) == 0 ? start : 0;
        nodes.push_back(links);
      }
    }
  }

 private:
  std::span<const Box> boxes_of(const Range& range) const {
    return {buffers_[range.buffer] + range.first, range.count};
  }

  // Returns how many children there are now.
  uint32_t divide(std::array<Range, kWidth>& children, uint32_t depth) const {
    const bool halves = depth >= kHeuristicDepth;
    const auto urgency = [&](const Range& range) {
      return range.count <= leaf_size_ ? -1 : halves ? static_cast<float>(range.count) : range.area;
    };
    uint32_t count = 1;
    for (; count < kWidth; ++count) {
      Range& largest = *std::ranges::max_element(std::span(children).first(count), {}, urgency);
      if (largest.count <= leaf_size_) break;
      children[count] = halves || largest.count == 2 ? halve(largest) : split(largest);
    }
    return count;
  }

  // These two shorten `range` to its left part, and return the right.
  static Range halve(Range& range) {
    const Range whole = range;
    range = {whole.first, whole.count / 2, whole.buffer, whole.area / 2};
    return {whole.first + range.count, whole.count - range.count, whole.buffer, range.area};
  }

  Range split(Range& range) const {
    const std::span boxes = boxes_of(range);
    const std::optional<Plane> plane = choose_plane(boxes, leaf_size_);
    if (!plane) return halve(range);
    Box* const target = buffers_[range.buffer ^ 1] + range.first;
    const uint32_t left = range.count > 4 * kChunkBoxes ? move_apart_in_chunks(boxes, *plane, target)
                                                        : move_apart(boxes, *plane, target, target + range.count);
    const Range right = {range.first + left, range.count - left, range.buffer ^ 1, plane->areas[1]};
    range = {range.first, left, right.buffer, plane->areas[0]};
    return right;
  }

  std::array<Box*, 2> buffers_;
  uint32_t leaf_size_;
  MakeLeaf make_leaf_;
};

}  // namespace

std::vector<Links> build_hierarchy(std::span<Box> boxes, std::span<Box> spare, uint32_t leaf_size, MakeLeaf make_leaf) {
  std::vector<Links> nodes;
  Builder(boxes, spare, leaf_size, make_leaf).build({.count = static_cast<uint32_t>(boxes.size())}, 0, nodes);
  return nodes;
}

}  // namespace scoria::rays
