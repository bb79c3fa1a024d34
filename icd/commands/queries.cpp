// The commands that begin, end, reset and copy queries.
#include "core/image/holes.h"
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/recording/executor.h"
#include "icd/resource/query_pool.h"

namespace scoria::icd {
namespace {

QueryPool* checked_pool(VkQueryPool handle, uint32_t first, uint32_t count = 1) {
  from_handle(handle)->check_range(first, count);
  return from_handle(handle);
}

// The draw path's pointer to the counters of such a query. Null for a timestamp.
pipeline::Counter** route_of(pipeline::QueryCounters& routes, VkQueryType type, uint32_t stream) {
  stream %= pipeline::kMaxStreams;
  switch (type) {
    case VK_QUERY_TYPE_OCCLUSION:
      return &routes.samples_passed;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
      return &routes.statistics;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
      return &routes.feedback[stream];
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
      return &routes.primitives_generated[stream];
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT:
      return &routes.mesh_primitives;
    default:
      return nullptr;
  }
}

template <auto kChange>
void change_query(Executor& executor, QueryPool& pool, uint32_t query, uint32_t stream) {
  pipeline::Counter** const route = route_of(executor.state().graphics.queries, pool.type(), stream);
  if (route) (executor.active_queries().*kChange)(*route, pool.counters(query));
  executor.state().graphics.dirty |= pipeline::dirty::kQueries;
}

void copy_results(VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count,
                  std::span<std::byte> out, VkDeviceSize stride, VkQueryResultFlags flags) {
  record(commands, [=, pool = checked_pool(handle, first, count)](Executor& executor) {
    executor.await_issued();
    for (uint32_t i = 0; i < count && i * stride + pool->result_bytes(flags) <= out.size(); ++i) {
      if (flags & VK_QUERY_RESULT_WAIT_BIT) executor.wait([&] { return pool->available(first + i); });
      pool->write_result(first + i, flags, out.data() + i * stride);
      clear_holes(out.subspan(i * stride, pool->result_bytes(flags)));
    }
  });
}

}  // namespace

// Occlusion queries are always precise. Under multiview the first query counts all views and the others stay zero.
void entry::CmdBeginQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, VkQueryControlFlags,
                                    uint32_t stream) {
  record(commands, [=, pool = checked_pool(handle, query)](Executor& executor) {
    change_query<&ActiveQueries::begin>(executor, *pool, query, stream);
  });
}

void entry::CmdEndQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, uint32_t stream) {
  record(commands, [=, pool = checked_pool(handle, query)](Executor& executor) {
    change_query<&ActiveQueries::end>(executor, *pool, query, stream);
    executor.finish_query(*pool, query);
  });
}

void entry::CmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags) {
  CmdBeginQueryIndexedEXT(commands, pool, query, flags, 0);
}

void entry::CmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query) {
  CmdEndQueryIndexedEXT(commands, pool, query, 0);
}

void entry::CmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2, VkQueryPool handle, uint32_t query) {
  record(commands,
         [query, pool = checked_pool(handle, query)](Executor& executor) { executor.finish_query(*pool, query); });
}

void entry::CmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkQueryPool pool,
                              uint32_t query) {
  CmdWriteTimestamp2(commands, stage, pool, query);
}

void entry::CmdResetQueryPool(VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count) {
  record(commands, [=, pool = checked_pool(handle, first, count)] { pool->reset(first, count); });
}

void entry::CmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count,
                                    VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride,
                                    VkQueryResultFlags flags) {
  copy_results(commands, handle, first, count, buffer_range(buffer, offset), stride, flags);
}

void entry::CmdCopyQueryPoolResultsToMemoryKHR(VkCommandBuffer commands, VkQueryPool pool, uint32_t first,
                                               uint32_t count, const VkStridedDeviceAddressRangeKHR* range,
                                               VkAddressCommandFlagsKHR, VkQueryResultFlags flags) {
  copy_results(commands, pool, first, count, address_range(commands, *range), range->stride, flags);
}

}  // namespace scoria::icd
