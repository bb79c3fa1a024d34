#include "core/base/log.h"

#include <array>
#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <new>

#include "core/base/log_listener.h"
#include "core/base/settings.h"
#include "core/os/process.h"

namespace scoria {
namespace {

std::atomic<LogListener> current_listener = nullptr;

}  // namespace

void set_log_listener(LogListener listener) { current_listener = listener; }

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
  va_list arguments;
  if (const LogListener listener = current_listener; listener && level <= LogLevel::Warn) {
    std::array<char, 2048> message{};
    va_start(arguments, format);
    std::vsnprintf(message.data(), message.size(), format, arguments);
    va_end(arguments);
    listener(level, message.data());
  }
  if (!log_enabled(level)) return;
  va_start(arguments, format);
  write_error_line(log_level_name(level), format, arguments);
  va_end(arguments);
}

}  // namespace scoria
