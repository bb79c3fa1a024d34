// The queries that a queue has begun and not ended. Vulkan allows one of each type and stream, but Zink overlaps its
// statistics queries, and other drivers let it.
#pragma once

#include <array>
#include <list>
#include <span>
#include <vector>

#include "pipeline/graphics_state.h"

namespace scoria::icd {

// The draw path adds to one set of counters for each type. While several queries are active it is given a set of its
// own, which is added to all of theirs later.
class ActiveQueries {
 public:
  using Counter = pipeline::Counter;

  // `route` is the draw path's pointer for the query's type and stream. `counters` are the query's.
  void begin(Counter*& route, std::span<Counter> counters);
  void end(Counter*& route, std::span<Counter> counters);

  // Brings the queries' counters up to date. The work so far must be complete.
  void settle();
  void clear();

 private:
  struct Active {
    Counter** route;
    std::span<Counter> counters;
  };

  struct Overlap {
    std::array<Counter, static_cast<size_t>(pipeline::Statistic::Count)> counters{};
    std::vector<Active> queries;
  };

  void reroute(Counter*& route);

  std::vector<Active> active_;
  std::list<Overlap> overlaps_;
};

}  // namespace scoria::icd
