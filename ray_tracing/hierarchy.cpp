// A node grows by splitting its largest child in two, until it has eight. A split sorts the centres into bins along
// each axis, and moves the boxes to the other of two buffers. Large ranges are cut into chunks, which changes no
// result: bins hold only counts and extremes, and a move keeps the order.
#include "ray_tracing/hierarchy.h"

#include <algorithm>
#include <array>
#include <optional>

#include "core/tasks/scheduler.h"

namespace scoria::rays {
namespace {

constexpr int kMostBins = 16;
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
  Int4 bin_of(const Box& box) const { return __builtin_convertvector((centre_of(box) - origin_) * scale_, Int4); }

 private:
  int bins_;
  Float4 origin_;
  Float4 scale_;
};

struct Cut {
  int axis = 0;
  int bin = 0;  // the first on the right
  uint32_t left_count = 0;
  std::array<float, 2> areas = {};
};

class Bins {
 public:
  void fill(std::span<const Box> boxes, const Grid& grid) {
    for (int bin = 0; bin < grid.bins(); ++bin) {
      for (Bin& each : bins_[bin]) each = {splat(kEmptyLow), splat(-kEmptyLow)};
      counts_[bin] = Int4{};
    }
    for (const Box box : boxes) {
      const Int4 bin = grid.bin_of(box);
      for (int axis = 0; axis < 3; ++axis) add(bin[axis], axis, box, 1);
    }
  }

  void merge(const Bins& other, const Grid& grid) {
    for (int bin = 0; bin < grid.bins(); ++bin) {
      for (int axis = 0; axis < 3; ++axis) add(bin, axis, other.box(bin, axis), other.counts_[bin][axis]);
    }
  }

  uint32_t count_left_of(const Cut& cut) const {
    int32_t count = 0;
    for (int bin = 0; bin < cut.bin; ++bin) count += counts_[bin][cut.axis];
    return static_cast<uint32_t>(count);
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
        best = {axis, bin, static_cast<uint32_t>(sweep.counts[axis]), {left.area[axis], rights[bin].area[axis]}};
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

  void add(int bin, int axis, const Box& added, int32_t count) {
    Bin& target = bins_[bin][axis];
    target = {lesser(target.low, added.low), greater(target.high, added.high)};
    counts_[bin][axis] += count;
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

void move_apart(std::span<const Box> boxes, const Grid& grid, const Cut& cut, Box* left, Box* right) {
  Int4 limits = {kMostBins, kMostBins, kMostBins, kMostBins};
  limits[cut.axis] = cut.bin;
  for (const Box box : boxes) {
    const auto below = std::bit_cast<std::array<uint64_t, 2>>(grid.bin_of(box) >= limits);
    const size_t goes_right = (below[0] | below[1]) != 0 ? 1 : 0;
    *(goes_right != 0 ? right : left) = box;
    left += 1 - goes_right;
    right += goes_right;
  }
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
        if (children[i].count > leaf_size_) build(children[i], depth + 1, subtrees[i]);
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
      const bool is_plain = halves || (largest.count == 2);
      const std::optional<Cut> cut = is_plain                          ? std::nullopt
                                     : largest.count > 2 * kChunkBoxes ? split_in_chunks(largest)
                                                                       : split(largest);
      const Cut made =
          cut.value_or(Cut{.left_count = largest.count / 2, .areas = {largest.area / 2, largest.area / 2}});
      const uint32_t buffer = largest.buffer ^ (cut ? 1 : 0);
      children[count] = {largest.first + made.left_count, largest.count - made.left_count, buffer, made.areas[1]};
      largest = {largest.first, made.left_count, buffer, made.areas[0]};
    }
    return count;
  }

  std::optional<Cut> split(const Range& range) const {
    const std::span boxes = boxes_of(range);
    const Grid grid(centres_of(boxes), range.count);
    Bins bins;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    bins.fill(boxes, grid);
    const std::optional<Cut> cut = bins.best_cut(grid, leaf_size_);
    Box* const target = buffers_[range.buffer ^ 1] + range.first;
    if (cut) move_apart(boxes, grid, *cut, target, target + cut->left_count);
    return cut;
  }

  std::optional<Cut> split_in_chunks(const Range& range) const {
    struct Chunk {
      std::span<const Box> boxes;
      Box centres;
      Bins bins;
      uint32_t left_before = 0;
    };
    std::vector<Chunk> chunks((range.count - 1) / kChunkBoxes + 1);
    const auto for_chunks = [&](FunctionRef<void(Chunk&, uint32_t first)> body) {
      parallel_for(
          static_cast<uint32_t>(chunks.size()), [&](uint32_t i, uint32_t) { body(chunks[i], i * kChunkBoxes); },
          "hierarchy");
    };
    for_chunks([&](Chunk& chunk, uint32_t first) {
      chunk.boxes = boxes_of(range).subspan(first, std::min(kChunkBoxes, range.count - first));
      chunk.centres = centres_of(chunk.boxes);
    });
    Box centres;
    for (const Chunk& chunk : chunks) centres.add(chunk.centres);
    const Grid grid(centres, range.count);
    for_chunks([&](Chunk& chunk, uint32_t /*first*/) { chunk.bins.fill(chunk.boxes, grid); });
    Bins all = chunks[0].bins;
    for (const Chunk& chunk : std::span(chunks).subspan(1)) all.merge(chunk.bins, grid);
    const std::optional<Cut> cut = all.best_cut(grid, leaf_size_);
    if (!cut) return cut;
    for (size_t i = 1; i < chunks.size(); ++i) {
      chunks[i].left_before = chunks[i - 1].left_before + chunks[i - 1].bins.count_left_of(*cut);
    }
    Box* const target = buffers_[range.buffer ^ 1] + range.first;
    for_chunks([&](Chunk& chunk, uint32_t first) {
      move_apart(chunk.boxes, grid, *cut, target + chunk.left_before,
                 target + cut->left_count + (first - chunk.left_before));
    });
    return cut;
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
