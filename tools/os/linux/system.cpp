#include "tools/os/system.h"

#include <dlfcn.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <cstdlib>

#include "tools/exit_code.h"
#include "tools/os/variables.h"

namespace scoria::tools {

void prepare_streams() {}

void write_text(std::FILE* stream, std::string_view text) { std::fwrite(text.data(), 1, text.size(), stream); }

std::FILE* open_stream(const fs::path& path, Opening opening) {
  constexpr const char* kModes[] = {"rbe", "wbe", "wbxe"};
  return std::fopen(path.c_str(), kModes[static_cast<size_t>(opening)]);
}

bool can_write_in(const fs::path& folder) { return access(folder.c_str(), W_OK | X_OK) == 0; }

fs::path make_temporary_folder() {
  std::string name = temporary_place() / "scoria-XXXXXX";
  return mkdtemp(name.data()) != nullptr ? name : "";
}

fs::path temporary_place() { return fs::absolute(variable("TMPDIR").empty() ? "/tmp" : variable("TMPDIR")); }

// A chroot may have no /proc. The name that the command was started by serves there.
fs::path own_program() {
  std::error_code error;
  fs::path program = fs::read_symlink("/proc/self/exe", error);
  const auto* const started_as = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
  if (error && started_as != nullptr) program = fs::canonical(started_as, error);
  return program;
}

void* open_library(const std::string& path) {
  void* const library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw Failure(kNoDriver, dlerror());
  return library;
}

void* find_function(void* library, const char* name) { return dlsym(library, name); }

}  // namespace scoria::tools
