// Where a queue is in the work that was submitted to it.
#pragma once

#include <cstdint>

namespace scoria::icd {

// Numbers count from 1. Each draw of an indirect, multi or generated command has its own.
struct Position {
  uint64_t submit = 0;          // on its queue, of those that have command buffers
  uint32_t command_buffer = 0;  // in its submit
  uint32_t pass = 0;            // in its primary command buffer; each subpass is one
  uint32_t draw = 0;            // in its pass
  uint32_t dispatch = 0;        // in its primary command buffer
  const char* command = "";     // the latest that name_command() has named
};

}  // namespace scoria::icd
