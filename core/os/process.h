// This process, and the library that the driver is in it.
#pragma once

#include <cstdarg>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "core/common/function_ref.h"

namespace scoria {

int64_t process_id();
// Without its folder.
std::string program_name();

// An environment variable in UTF-8, or null. A set-user-ID program has none.
const char* trusted_variable(const char* name);

// Where this user's compiled code belongs by default, going by the environment in `lookup`. Empty if nowhere.
std::string default_cache_folder(FunctionRef<const char*(const char* name)> lookup);

// Has every fork call these: the first before it, and the others after it. Any may be null.
void on_fork(void (*before)(), void (*in_parent)(), void (*in_child)());

// Writes "scoria: LEVEL: " and the message as one line of standard error. Lines of different threads do not mix.
[[gnu::format(printf, 2, 0)]] void write_error_line(const char* level, const char* format, va_list arguments) noexcept;
// The same for whole lines that are ready.
void write_error_text(std::string_view lines) noexcept;

// Whether functions are called by Microsoft's convention, and nothing below the stack pointer is kept.
bool has_microsoft_convention();

// Bytes that differ between any two builds of the driver: its build id or, if it was linked without one, its code.
std::span<const char> own_build_id();

}  // namespace scoria
