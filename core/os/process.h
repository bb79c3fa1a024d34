// This process, and the library that the driver is in it.
#pragma once

#include <cstdarg>
#include <cstdint>
#include <span>

namespace scoria {

int64_t process_id();

// An environment variable, or null. A set-user-ID program has none.
const char* trusted_variable(const char* name);

// Has every fork call these: the first before it, and the others after it. Any may be null.
void on_fork(void (*before)(), void (*in_parent)(), void (*in_child)());

// Writes "scoria: LEVEL: " and the message as one line of standard error. Lines of different threads do not mix.
[[gnu::format(printf, 2, 0)]] void write_error_line(const char* level, const char* format, va_list arguments) noexcept;

// Bytes that differ between any two builds of the driver: its build id or, if it was linked without one, its code.
std::span<const char> own_build_id();

}  // namespace scoria
