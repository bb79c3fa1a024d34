#include "core/os/process.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <mutex>
#include <new>
#include <set>

#include "core/os/file.h"
#include "core/os/windows/system.h"

// The start of the module that holds this code.
extern "C" IMAGE_DOS_HEADER __ImageBase;  // NOLINT(bugprone-reserved-identifier)

namespace scoria {
namespace {

template <typename T>
const T* in_module(DWORD offset) {
  return reinterpret_cast<const T*>(reinterpret_cast<const char*>(&__ImageBase) + offset);
}

}  // namespace

int64_t process_id() { return GetCurrentProcessId(); }

std::string program_name() {
  const std::wstring path = windows::program_path();
  return windows::narrow(path.substr(path.rfind(L'\\') + 1));
}

// An elevated process has them too: that is how CI runs, and its environment comes from the same user.
const char* trusted_variable(const char* name) {
  const std::wstring key = windows::wide(name);
  std::wstring value(GetEnvironmentVariableW(key.c_str(), nullptr, 0), 0);
  if (value.empty()) return nullptr;
  const DWORD size = GetEnvironmentVariableW(key.c_str(), value.data(), static_cast<DWORD>(value.size()));
  value.resize(size < value.size() ? size : 0);
  static std::mutex mutex;
  static auto* const values = new std::set<std::string>;
  const std::lock_guard lock(mutex);
  return values->insert(windows::narrow(value)).first->c_str();
}

std::string default_cache_folder(FunctionRef<const char*(const char* name)> lookup) {
  const char* const folder = lookup("LOCALAPPDATA");
  if (folder == nullptr) return {};
  const std::string_view path = folder;
  const bool is_absolute = path.starts_with(R"(\\)") || (path.size() > 2 && path[1] == ':');
  return is_absolute && path_exists(folder) ? std::string(path) + R"(\scoria\code)" : "";
}

void on_fork(void (* /*before*/)(), void (* /*in_parent*/)(), void (* /*in_child*/)()) {}

// Not through the C library, since the application's is another one.
void write_error_line(const char* level, const char* format, va_list arguments) noexcept {
  std::array<char, 1024> small{};
  va_list again;
  va_copy(again, arguments);
  const auto head = static_cast<size_t>(std::snprintf(small.data(), small.size(), "scoria: %s: ", level));
  size_t size = head + std::max(std::vsnprintf(&small[head], small.size() - head, format, arguments), 0);
  const std::unique_ptr<char[]> large(size >= small.size() ? new (std::nothrow) char[size + 1] : nullptr);
  char* const line = large ? large.get() : small.data();
  if (large) {
    std::copy_n(small.data(), head, line);
    std::vsnprintf(line + head, size + 1 - head, format, again);
  } else {
    size = std::min(size, small.size() - 1);
  }
  va_end(again);
  line[size] = '\n';
  write_error_text({line, size + 1});
}

void write_error_text(std::string_view lines) noexcept { windows::write_text(GetStdHandle(STD_ERROR_HANDLE), lines); }

bool has_microsoft_convention() { return true; }

// The linker leaves its hash of the module in a CodeView record.
std::span<const char> own_build_id() {
  const auto& header = in_module<IMAGE_NT_HEADERS>(__ImageBase.e_lfanew)->OptionalHeader;
  const IMAGE_DATA_DIRECTORY& debug = header.DataDirectory[IMAGE_DIRECTORY_ENTRY_DEBUG];
  for (const IMAGE_DEBUG_DIRECTORY& entry :
       std::span(in_module<IMAGE_DEBUG_DIRECTORY>(debug.VirtualAddress), debug.Size / sizeof(IMAGE_DEBUG_DIRECTORY))) {
    if (entry.Type == IMAGE_DEBUG_TYPE_CODEVIEW && entry.AddressOfRawData != 0) {
      return {in_module<char>(entry.AddressOfRawData), entry.SizeOfData};
    }
  }
  return {in_module<char>(header.BaseOfCode), header.SizeOfCode};
}

}  // namespace scoria
