// The one heap, which all devices of a process share. It is only an account: the memory comes from the host.
#pragma once

#include <cstdint>

namespace scoria::icd {

uint64_t heap_size();
uint64_t heap_usage();

// False if there is no room.
bool take_from_heap(uint64_t size);
void return_to_heap(uint64_t size);

}  // namespace scoria::icd
