#include "core/os/code_pages.h"

#include <algorithm>

#include "core/os/host_pages.h"
#include "core/os/memory_reserve.h"
#include "core/os/windows/system.h"

namespace scoria {

CodePages map_code(std::span<const std::byte> code) {
  std::byte* const pages = allocate_with_reserve([&] { return map_pages(code.size(), {}); });
  if (pages == nullptr) return {nullptr, CodeRefusal::NoMemory};
  std::ranges::copy(code, pages);
  if (DWORD before = 0; VirtualProtect(pages, code.size(), PAGE_EXECUTE_READ, &before)) {
    FlushInstructionCache(GetCurrentProcess(), pages, code.size());
    return {pages};
  }
  constexpr DWORD kDynamicCodeBlocked = 1655;
  const bool by_policy = GetLastError() == kDynamicCodeBlocked || GetLastError() == ERROR_ACCESS_DENIED;
  unmap_pages({pages, code.size()});
  return {nullptr, by_policy ? CodeRefusal::Policy : CodeRefusal::NoExecutableMemory};
}

}  // namespace scoria
