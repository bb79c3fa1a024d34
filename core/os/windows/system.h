// Windows' own header, and what each user of it needs.
#pragma once

#include <windows.h>

#include <memory>
#include <string>
#include <string_view>

namespace scoria::windows {

struct HandleCloser {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using Handle = std::unique_ptr<void, HandleCloser>;

// Null for either of the values that mean a failure.
inline Handle own(HANDLE handle) { return Handle(handle == INVALID_HANDLE_VALUE ? nullptr : handle); }

// Between UTF-8 and UTF-16. The process's code page is the application's choice, so nothing goes through that.
std::wstring wide(std::string_view text);
std::string narrow(std::wstring_view text);

// Absolute, and in the form that may be longer than MAX_PATH if it has to be.
std::wstring system_path(std::string_view path);

// Of the process's .exe file.
std::wstring program_path();

// Gives errno the meaning of GetLastError(), and returns false.
bool fail_with_errno() noexcept;

// To a console as characters, and to anything else as the bytes that they are.
bool write_text(HANDLE stream, std::string_view text) noexcept;

}  // namespace scoria::windows
