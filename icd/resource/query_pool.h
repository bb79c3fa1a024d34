// A pool of queries: for each, the counters that the draw path adds to, and whether they are final.
#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "icd/base/object.h"
#include "pipeline/graphics_state.h"

namespace scoria::icd {

class QueryPool : public Object {
 public:
  explicit QueryPool(const VkQueryPoolCreateInfo& info);

  VkQueryType type() const { return type_; }
  std::span<pipeline::Counter> counters(uint32_t query) {
    return {&counters_[size_t{query} * counters_per_query_], counters_per_query_};
  }
  // Throws Error unless the pool has these queries.
  void check_range(uint32_t first, uint32_t count) const;

  void reset(uint32_t first, uint32_t count);
  // Makes the query available. A timestamp is taken now.
  void publish(uint32_t query);
  bool available(uint32_t query) const { return available_[query].load(); }

  // The size of one query's results.
  size_t result_bytes(VkQueryResultFlags flags) const;
  // Returns whether the query was available. It does not wait.
  bool write_result(uint32_t query, VkQueryResultFlags flags, std::byte* out);

 private:
  VkQueryType type_;
  uint32_t counters_per_query_ = 1;
  uint32_t reported_ = 1;  // a bit for each counter that is part of the result
  std::vector<pipeline::Counter> counters_;
  std::vector<std::atomic<bool>> available_;
};

}  // namespace scoria::icd
