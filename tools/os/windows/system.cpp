#include "tools/os/system.h"

#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>

#include "core/os/clock.h"
#include "core/os/windows/access_control.h"
#include "tools/exit_code.h"
#include "tools/os/windows/errors.h"

namespace scoria::tools {
namespace {

std::wstring unused_name_in(const fs::path& folder) {
  const std::string name = "scoria-" + std::to_string(GetCurrentProcessId()) + "-" + std::to_string(monotonic_time());
  return windows::system_path((folder / name).string());
}

}  // namespace

void prepare_streams() {
  for (std::FILE* stream : {stdout, stderr}) _setmode(_fileno(stream), _O_BINARY);
}

void write_text(std::FILE* stream, std::string_view text) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  HANDLE handle = reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(stream)));
  if (DWORD mode = 0; GetConsoleMode(handle, &mode)) {
    std::fflush(stream);
    windows::write_text(handle, text);
    return;
  }
  std::fwrite(text.data(), 1, text.size(), stream);
  // The C library holds back even this one, unless it is a console.
  if (stream == stderr) std::fflush(stream);
}

std::FILE* open_stream(const fs::path& path, Opening opening) {
  constexpr int kFlags[] = {_O_RDONLY, _O_WRONLY | _O_CREAT | _O_TRUNC, _O_WRONLY | _O_CREAT | _O_EXCL};
  const int file = _wopen(windows::system_path(path.string()).c_str(),
                          kFlags[static_cast<size_t>(opening)] | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
  return file < 0 ? nullptr : _fdopen(file, opening == Opening::Read ? "rb" : "wb");
}

// Only an attempt takes all of the folder's rights into account.
bool can_write_in(const fs::path& folder) {
  return windows::own(CreateFileW(unused_name_in(folder).c_str(), GENERIC_WRITE | DELETE, 0, nullptr, CREATE_NEW,
                                  FILE_FLAG_DELETE_ON_CLOSE, nullptr)) ||
         windows::fail_with_errno();
}

fs::path make_temporary_folder() {
  fs::path name = unused_name_in(temporary_place());
  if (CreateDirectoryW(name.c_str(), windows::private_attributes())) return name;
  windows::fail_with_errno();
  return {};
}

fs::path temporary_place() {
  std::wstring path(MAX_PATH + 1, 0);
  path.resize(GetTempPathW(MAX_PATH + 1, path.data()));
  return path;
}

fs::path own_program() { return windows::program_path(); }

void* open_library(const std::string& path) {
  // A broken library would bring up a dialogue.
  DWORD mode = 0;
  SetThreadErrorMode(SEM_FAILCRITICALERRORS, &mode);
  HMODULE library = LoadLibraryW(fs::path(path).make_preferred().c_str());
  const DWORD reason = GetLastError();
  SetThreadErrorMode(mode, nullptr);
  if (library == nullptr) throw Failure(kNoDriver, path + ": " + error_text(reason));
  return library;
}

void* find_function(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

}  // namespace scoria::tools
