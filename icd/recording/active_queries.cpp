#include "icd/recording/active_queries.h"

#include <algorithm>
#include <iterator>

namespace scoria::icd {

void ActiveQueries::begin(Counter*& route, std::span<Counter> counters) {
  std::erase_if(active_, [&](const Active& query) { return query.counters.data() == counters.data(); });
  active_.push_back({&route, counters});
  reroute(route);
}

void ActiveQueries::end(Counter*& route, std::span<Counter> counters) {
  std::erase_if(active_, [&](const Active& query) { return query.counters.data() == counters.data(); });
  reroute(route);
}

void ActiveQueries::reroute(Counter*& route) {
  const auto is_routed = [&](const Active& query) { return query.route == &route; };
  if (std::ranges::count_if(active_, is_routed) > 1) {
    Overlap& overlap = overlaps_.emplace_back();
    std::ranges::copy_if(active_, std::back_inserter(overlap.queries), is_routed);
    route = overlap.counters.data();
    return;
  }
  const auto only = std::ranges::find_if(active_, is_routed);
  route = only != active_.end() ? only->counters.data() : nullptr;
}

void ActiveQueries::settle() {
  for (Overlap& overlap : overlaps_) {
    for (size_t i = 0; i < overlap.queries[0].counters.size(); ++i) {
      const uint64_t count = overlap.counters[i].exchange(0);
      for (const Active& query : overlap.queries) query.counters[i] += count;
    }
  }
  overlaps_.remove_if([](const Overlap& overlap) { return *overlap.queries[0].route != overlap.counters.data(); });
}

void ActiveQueries::clear() {
  active_.clear();
  overlaps_.clear();
}

}  // namespace scoria::icd
