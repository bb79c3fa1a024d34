#include "core/log.h"

#include <cstdarg>
#include <cstdio>
#include <new>

#include "core/settings.h"

namespace scoria {

const char* log_level_name(LogLevel level) {
  constexpr const char* kNames[] = {"error", "warn", "info", "debug"};
  return kNames[static_cast<size_t>(level)];
}

bool log_enabled(LogLevel level) {
  try {
    return level <= settings().log_level;
  } catch (const std::bad_alloc&) {
    return level == LogLevel::Error;
  }
}

void log_message(LogLevel level, const char* format, ...) noexcept {
  if (!log_enabled(level)) return;
  va_list arguments;
  va_start(arguments, format);
  flockfile(stderr);
  std::fprintf(stderr, "scoria: %s: ", log_level_name(level));
  std::vfprintf(stderr, format, arguments);
  std::fputc('\n', stderr);
  funlockfile(stderr);
  va_end(arguments);
}

}  // namespace scoria
