#include "icd/device/heap.h"

#include <atomic>

#include "core/base/settings.h"
#include "core/os/host_limits.h"
#include "core/os/host_pages.h"

namespace scoria::icd {
namespace {

std::atomic<uint64_t> used_bytes = 0;

}  // namespace

uint64_t heap_size() {
  // The application and the driver's own work need the last quarter.
  static const uint64_t size = settings().memory_megabytes != 0
                                   ? uint64_t{settings().memory_megabytes} << 20
                                   : available_memory_bytes() / 4 * 3 / page_bytes() * page_bytes();
  return size;
}

uint64_t heap_usage() { return used_bytes.load(); }

bool take_from_heap(uint64_t size) {
  uint64_t used = used_bytes.load();
  while (size <= heap_size() - used) {
    if (used_bytes.compare_exchange_weak(used, used + size)) return true;
  }
  return false;
}

void return_to_heap(uint64_t size) { used_bytes -= size; }

}  // namespace scoria::icd
