// The commands that begin, end, reset and copy queries.
#include "icd/base/entry.h"
#include "icd/command/executor.h"
#include "icd/command/indirect.h"
#include "icd/query/query_pool.h"

namespace scoria::icd {
namespace {

QueryPool* checked_pool(VkQueryPool handle, uint32_t first, uint32_t count = 1) {
  from_handle(handle)->check_range(first, count);
  return from_handle(handle);
}

// Points the draw path at a query's counters, or with null away from them.
void route_counters(DrawState& state, VkQueryType type, uint32_t stream, pipeline::Counter* counters) {
  pipeline::QueryCounters& active = state.queries;
  stream %= pipeline::kMaxStreams;
  switch (type) {
    case VK_QUERY_TYPE_OCCLUSION:
      active.samples_passed = counters;
      break;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
      active.statistics = counters;
      break;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
      active.feedback[stream] = counters;
      break;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
      active.primitives_generated[stream] = counters;
      break;
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT:
      active.mesh_primitives = counters;
      break;
    default:
      break;
  }
  state.dirty |= pipeline::dirty::kQueries;
}

}  // namespace

// Occlusion queries are always precise. Under multiview the first query counts all views and the others stay zero.
void entry::CmdBeginQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, VkQueryControlFlags,
                                    uint32_t stream) {
  record(commands, [=, pool = checked_pool(handle, query)](Executor& executor) {
    route_counters(executor.graphics, pool->type(), stream, pool->counters(query));
  });
}

void entry::CmdEndQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, uint32_t stream) {
  record(commands, [=, pool = checked_pool(handle, query)](Executor& executor) {
    route_counters(executor.graphics, pool->type(), stream, nullptr);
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
  const std::span out = buffer_range(buffer, offset);
  record(commands, [=, pool = checked_pool(handle, first, count)](Executor& executor) {
    for (uint32_t i = 0; i < count && i * stride + pool->result_bytes(flags) <= out.size(); ++i) {
      if (flags & VK_QUERY_RESULT_WAIT_BIT) executor.wait([&] { return pool->available(first + i); });
      pool->write_result(first + i, flags, out.data() + i * stride);
    }
  });
}

}  // namespace scoria::icd
