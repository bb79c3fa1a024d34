// One-line messages on standard error, filtered by SCORIA_LOG.
#pragma once

#include <cstdint>

namespace scoria {

enum class LogLevel : uint8_t { Error, Warn, Info, Debug };

// As SCORIA_LOG spells it.
const char* log_level_name(LogLevel level);

bool log_enabled(LogLevel level);

// As printf, without the newline. Lines of different threads do not mix.
[[gnu::format(printf, 2, 3)]] void log_message(LogLevel level, const char* format, ...) noexcept;

}  // namespace scoria
