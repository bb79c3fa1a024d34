// Lets a layer above hear the log's errors and warnings.
#pragma once

#include "core/base/log.h"

namespace scoria {

// Runs on the thread that logs, whatever SCORIA_LOG says. A long message is cut short.
using LogListener = void (*)(LogLevel level, const char* message) noexcept;

void set_log_listener(LogListener listener);

}  // namespace scoria
