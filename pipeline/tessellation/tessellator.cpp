#include "pipeline/tessellation/tessellator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

namespace scoria::pipeline {
namespace {

using jit::TessellationDomain;
using jit::TessellationSpacing;

constexpr int32_t kOne = 1 << 22;
// No fractional segment is shorter, so that the points along an edge are distinct.
constexpr double kShortestSegment = 0x1p-16;

// NaN becomes the lowest level. Equal spacing ignores the fraction, so dropping it lets more patches share a pattern.
float clamp_level(float level, TessellationSpacing spacing) {
  const float low = spacing == TessellationSpacing::FractionalEven ? 2.0f : 1.0f;
  const float high = kMaxTessellationLevel - (spacing == TessellationSpacing::FractionalOdd ? 1 : 0);
  const float clamped = level > low ? std::min(level, high) : low;
  return spacing == TessellationSpacing::Equal ? std::ceil(clamped) : clamped;
}

// Where, in the first half of an edge of `segments`, the short segment lies that two more segments would add. Any
// place is allowed; this is Direct3D's, which spreads the new points along the edge as the level grows.
int growing_segment(int segments) {
  const auto half = static_cast<uint32_t>(segments / 2);
  return half == 0 ? 0 : static_cast<int>(2 * (half - std::bit_floor(half)) + 1);
}

// The points that divide [0, kOne], mirrored about its middle. With a fractional level they lie between those of the
// two whole levels around it, so they move continuously.
struct Subdivision {
  int segments;
  int32_t at[kMaxTessellationLevel + 1];

  Subdivision(float level, TessellationSpacing spacing) : segments(static_cast<int>(std::ceil(level))) {
    if (spacing == TessellationSpacing::FractionalEven) segments += segments & 1;
    if (spacing == TessellationSpacing::FractionalOdd) segments |= 1;
    const int fewer = std::max(segments - 2, 1);
    const bool whole = spacing == TessellationSpacing::Equal || segments <= 2;
    const double weight = whole ? 1 : std::max((double{level} - fewer) / 2, kShortestSegment * segments);
    const double step = kOne * weight / segments;
    const double fewer_step = kOne * (1 - weight) / fewer;
    const int growing = growing_segment(fewer);
    for (int i = 0; 2 * i <= segments; ++i) {
      at[i] = static_cast<int32_t>(std::lrint(i * step + (i > growing ? i - 1 : i) * fewer_step));
      at[segments - i] = kOne - at[i];
    }
  }

  // An inner level of 1 counts as just above it. With odd spacing its two new points lie on the ends: were they inside,
  // the outer levels would decide whether the patch has interior triangles, which invariance forbids.
  static Subdivision inner(float level, TessellationSpacing spacing) {
    if (level > 1) return {level, spacing};
    Subdivision result(2, spacing);
    if (result.segments == 3) result.at[1] = 0, result.at[2] = kOne;
    return result;
  }
};

// The points along one side of a ring, with the inside of the domain to their left when v points up.
struct Side {
  int segments = 0;
  const int32_t* at = nullptr;  // each point's distance along the side
  uint16_t point[kMaxTessellationLevel + 1];
};

class PatternBuilder {
 public:
  PatternBuilder(PatternMemory& memory, TessellationSpacing spacing, bool reverse_winding)
      : memory_(memory), spacing_(spacing), reverse_winding_(reverse_winding) {}

  TessellationPattern finish(bool point_mode) {
    if (point_mode) {
      index_count_ = point_count_;
      std::iota(memory_.indices, memory_.indices + index_count_, uint16_t{0});
    }
    const uint32_t padded = (point_count_ + 3) & ~3u;
    for (float* coordinates : {memory_.u, memory_.v}) {
      std::fill(coordinates + point_count_, coordinates + padded, float{coordinates[point_count_ - 1]});
    }
    return {point_count_, {memory_.u, padded}, {memory_.v, padded}, {memory_.indices, index_count_}};
  }

  void isolines(const float* levels) {
    const Subdivision lines(levels[0], TessellationSpacing::Equal);
    const Subdivision along(levels[1], spacing_);
    for (int line = 0; line < lines.segments; ++line) {
      uint16_t previous = add_point(0, lines.at[line]);
      for (int i = 1; i <= along.segments; ++i) {
        const uint16_t next = add_point(along.at[i], lines.at[line]);
        memory_.indices[index_count_++] = std::exchange(previous, next);
        memory_.indices[index_count_++] = next;
      }
    }
  }

  void triangles(const float* levels) {
    // The sides v = 0, w = 0 and u = 0, in turn.
    const Subdivision edges[3] = {{levels[1], spacing_}, {levels[2], spacing_}, {levels[0], spacing_}};
    Side rings[2][3];
    Side* outer = rings[0];
    Side* inner = rings[1];
    for (int s = 0; s < 3; ++s) outer[s].segments = edges[s].segments, outer[s].at = edges[s].at;
    add_triangle_ring(outer, 0);

    if (!std::all_of(levels, levels + 6, [](float level) { return level == 1; })) {
      const Subdivision across = Subdivision::inner(levels[4], spacing_);
      for (int ring = 1; 2 * ring <= across.segments; ++ring) {
        for (int s = 0; s < 3; ++s) inner[s].segments = across.segments - 2 * ring, inner[s].at = across.at + ring;
        add_triangle_ring(inner, across.at[ring] / 3);
        for (int s = 0; s < 3; ++s) stitch(outer[s], inner[s]);
        std::swap(outer, inner);
      }
    }
    if (outer[0].segments == 1) add_triangle(outer[0].point[0], outer[1].point[0], outer[2].point[0]);
  }

  void quads(const float* levels) {
    // The sides v = 0, u = 1, v = 1 and u = 0, in turn.
    const Subdivision edges[4] = {
        {levels[1], spacing_}, {levels[2], spacing_}, {levels[3], spacing_}, {levels[0], spacing_}};
    Side outer[4];
    for (int s = 0; s < 4; ++s) {
      outer[s].segments = edges[s].segments;
      outer[s].at = edges[s].at;
      for (int i = 0; i < edges[s].segments; ++i) {
        const int32_t t = edges[s].at[i];
        const int32_t turn[4] = {t, 0, kOne - t, kOne};
        outer[s].point[i] = add_point(turn[(4 - s) % 4], turn[(5 - s) % 4]);
      }
    }
    close_ring(outer, 4);
    if (std::all_of(levels, levels + 6, [](float level) { return level == 1; })) {
      add_triangle(0, 1, 3);
      add_triangle(1, 2, 3);
      return;
    }

    const Subdivision grid[2] = {Subdivision::inner(levels[4], spacing_), Subdivision::inner(levels[5], spacing_)};
    const int columns = grid[0].segments - 1;
    const int rows = grid[1].segments - 1;
    const int first = static_cast<int>(point_count_);
    for (int row = 1; row <= rows; ++row) {
      for (int column = 1; column <= columns; ++column) add_point(grid[0].at[column], grid[1].at[row]);
    }
    const int steps[4] = {1, columns, -1, -columns};
    for (int s = 0, corner = first; s < 4; ++s) {
      Side inner;
      inner.segments = grid[s % 2].segments - 2;
      inner.at = grid[s % 2].at + 1;
      for (int i = 0; i <= inner.segments; ++i) inner.point[i] = static_cast<uint16_t>(corner + i * steps[s]);
      corner += inner.segments * steps[s];
      stitch(outer[s], inner);
    }
    for (int row = 0; row + 1 < rows; ++row) {
      for (int column = 0; column + 1 < columns; ++column) {
        // Diagonals point to the middle, so that the grid is concentric rings, as its border is.
        const bool is_middle = 2 * row + 2 == rows && 2 * column + 2 == columns;
        const int rising = !is_middle && (2 * row + 2 < rows) == (2 * column + 2 < columns) ? 1 : 0;
        const int p = first + row * columns + column;
        add_triangle(p, p + 1, p + columns + rising);
        add_triangle(p + 1 - rising, p + columns + 1, p + columns);
      }
    }
  }

 private:
  uint16_t add_point(int32_t u, int32_t v) {
    memory_.u[point_count_] = static_cast<float>(u) / kOne;
    memory_.v[point_count_] = static_cast<float>(v) / kOne;
    return static_cast<uint16_t>(point_count_++);
  }

  // Takes the points in the order that gives a positive area in (u, v).
  void add_triangle(int a, int b, int c) {
    uint16_t* const triangle = memory_.indices + index_count_;
    triangle[0] = static_cast<uint16_t>(a);
    triangle[1] = static_cast<uint16_t>(reverse_winding_ ? c : b);
    triangle[2] = static_cast<uint16_t>(reverse_winding_ ? b : c);
    index_count_ += 3;
  }

  static void close_ring(Side* sides, int count) {
    for (int s = 0; s < count; ++s) sides[s].point[sides[s].segments] = sides[(s + 1) % count].point[0];
  }

  // On each side, the coordinate that is 0 on the outer edge is 2 * `inset`.
  void add_triangle_ring(Side* sides, int32_t inset) {
    if (sides[0].segments == 0) {
      sides[0].point[0] = sides[1].point[0] = sides[2].point[0] = add_point(kOne / 3, kOne / 3);
      return;
    }
    for (int s = 0; s < 3; ++s) {
      for (int i = 0; i < sides[s].segments; ++i) {
        const int32_t along = i == 0 ? 2 * inset : sides[s].at[i] - inset;
        const int32_t turn[3] = {along, 2 * inset, kOne - along - 2 * inset};
        sides[s].point[i] = add_point(turn[(3 - s) % 3], turn[(4 - s) % 3]);
      }
    }
    close_ring(sides, 3);
  }

  // Fills the band between two parallel sides, taking their segments in the order of their middles.
  void stitch(const Side& outer, const Side& inner) {
    for (int o = 0, i = 0; o < outer.segments || i < inner.segments;) {
      bool outer_next = i == inner.segments;
      if (!outer_next && o < outer.segments) {
        const int32_t outer_middle = outer.at[o] + outer.at[o + 1];
        const int32_t inner_middle = inner.at[i] + inner.at[i + 1];
        outer_next = outer_middle == inner_middle ? outer_middle < kOne : outer_middle < inner_middle;
      }
      if (outer_next) {
        add_triangle(outer.point[o], outer.point[o + 1], inner.point[i]);
        ++o;
      } else {
        add_triangle(outer.point[o], inner.point[i + 1], inner.point[i]);
        ++i;
      }
    }
  }

  PatternMemory& memory_;
  uint32_t point_count_ = 0;
  uint32_t index_count_ = 0;
  TessellationSpacing spacing_;
  bool reverse_winding_;
};

}  // namespace

void Tessellator::set_mode(const jit::TessellationMode& mode, VkTessellationDomainOrigin origin) {
  // A positive area is clockwise when the origin is at the upper left.
  const bool reverse_winding =
      (mode.order == jit::VertexOrder::Clockwise) != (origin == VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
  if (mode == mode_ && reverse_winding == reverse_winding_) return;
  mode_ = mode;
  if (mode_.spacing == TessellationSpacing::Unspecified) mode_.spacing = TessellationSpacing::Equal;
  reverse_winding_ = reverse_winding;
  levels_ = {};
}

const TessellationPattern& Tessellator::tessellate(const float* levels) {
  const bool isolines = mode_.domain == TessellationDomain::Isolines;
  const bool quads = mode_.domain == TessellationDomain::Quads;
  const int outer_count = isolines ? 2 : quads ? 4 : 3;
  const int inner_count = isolines ? 0 : quads ? 2 : 1;

  Levels clamped = {1, 1, 1, 1, 1, 1};
  for (int i = 0; i < outer_count; ++i) {
    if (!(levels[i] > 0)) return discarded_;
    clamped[i] = clamp_level(levels[i], isolines && i == 0 ? TessellationSpacing::Equal : mode_.spacing);
  }
  for (int i = 4; i < 4 + inner_count; ++i) clamped[i] = clamp_level(levels[i], mode_.spacing);
  if (clamped == levels_) return pattern_;

  if (!memory_) memory_ = std::make_unique_for_overwrite<PatternMemory>();
  PatternBuilder builder(*memory_, mode_.spacing, reverse_winding_);
  if (isolines) {
    builder.isolines(clamped.data());
  } else if (quads) {
    builder.quads(clamped.data());
  } else {
    builder.triangles(clamped.data());
  }
  pattern_ = builder.finish(mode_.point_mode);
  levels_ = clamped;
  return pattern_;
}

}  // namespace scoria::pipeline
