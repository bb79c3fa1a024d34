// Windows' own words for a failure.
#pragma once

#include <array>
#include <string>

#include "core/os/windows/system.h"

namespace scoria::tools {

inline std::string error_text(DWORD code) {
  std::array<wchar_t, 512> text{};
  DWORD size =
      FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK,
                     nullptr, code, 0, text.data(), text.size(), nullptr);
  while (size != 0 && (text[size - 1] <= L' ' || text[size - 1] == L'.')) --size;
  return size != 0 ? windows::narrow({text.data(), size}) : "error " + std::to_string(code);
}

}  // namespace scoria::tools
