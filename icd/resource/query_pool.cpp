#include "icd/resource/query_pool.h"

#include <bit>
#include <chrono>
#include <cstring>

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {
namespace {

size_t value_bytes(VkQueryResultFlags flags) {
  return flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
}

}  // namespace

QueryPool::QueryPool(const VkQueryPoolCreateInfo& info) : type_(info.queryType), available_(info.queryCount) {
  if (type_ == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
    counters_per_query_ = static_cast<uint32_t>(pipeline::Statistic::Count);
    reported_ = info.pipelineStatistics & ((1u << counters_per_query_) - 1);
  } else if (type_ == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) {
    counters_per_query_ = 2;
    reported_ = 0b11;
  }
  counters_ = std::vector<pipeline::Counter>(size_t{info.queryCount} * counters_per_query_);
}

void QueryPool::check_range(uint32_t first, uint32_t count) const {
  if (uint64_t{first} + count > available_.size())
    throw Error(VK_ERROR_UNKNOWN, "a query lies past the end of its pool");
}

void QueryPool::reset(uint32_t first, uint32_t count) {
  for (uint32_t query = first; query < first + count; ++query) {
    available_[query].store(false);
    for (uint32_t i = 0; i < counters_per_query_; ++i) counters(query)[i].store(0, std::memory_order_relaxed);
  }
}

void QueryPool::publish(uint32_t query) {
  check_range(query, 1);
  if (type_ == VK_QUERY_TYPE_TIMESTAMP) {
    const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
    counters(query)[0].store(static_cast<uint64_t>(now.count()));
  }
  available_[query].store(true);
}

size_t QueryPool::result_bytes(VkQueryResultFlags flags) const {
  const int values = std::popcount(reported_) + (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0);
  return static_cast<size_t>(values) * value_bytes(flags);
}

bool QueryPool::write_result(uint32_t query, VkQueryResultFlags flags, std::byte* out) {
  const bool is_available = available(query);
  const size_t bytes = value_bytes(flags);
  for (uint32_t rest = reported_; rest != 0; rest &= rest - 1, out += bytes) {
    const uint64_t value = counters(query)[std::countr_zero(rest)].load();
    if (is_available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)) std::memcpy(out, &value, bytes);
  }
  const uint64_t availability = is_available ? 1 : 0;
  if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) std::memcpy(out, &availability, bytes);
  return is_available;
}

VkResult entry::CreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkQueryPool* pool) {
  return create_child(device, callbacks, pool, *info);
}

void entry::DestroyQueryPool(VkDevice device, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pool);
}

void entry::ResetQueryPool(VkDevice, VkQueryPool pool, uint32_t first, uint32_t count) {
  from_handle(pool)->check_range(first, count);
  from_handle(pool)->reset(first, count);
}

VkResult entry::GetQueryPoolResults(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count, size_t size,
                                    void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
  QueryPool& pool = *from_handle(handle);
  pool.check_range(first, count);
  if (from_handle(device)->lost()) return VK_ERROR_DEVICE_LOST;
  VkResult result = VK_SUCCESS;
  for (uint32_t i = 0; i < count && i * stride + pool.result_bytes(flags) <= size; ++i) {
    if (flags & VK_QUERY_RESULT_WAIT_BIT) {
      const VkResult waited = from_handle(device)->wait([&] { return pool.available(first + i); });
      if (waited != VK_SUCCESS) return waited;
    }
    if (!pool.write_result(first + i, flags, static_cast<std::byte*>(data) + i * stride)) result = VK_NOT_READY;
  }
  return result;
}

}  // namespace scoria::icd
