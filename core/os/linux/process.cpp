#include "core/os/process.h"

#include <elf.h>
#include <link.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "core/os/file.h"

namespace scoria {
namespace {

std::span<const char> segment(const dl_phdr_info& object, const Elf64_Phdr& header) {
  return {reinterpret_cast<const char*>(object.dlpi_addr + header.p_vaddr), header.p_memsz};
}

std::span<const char> find_build_id(std::span<const char> notes, size_t alignment) {
  const auto padded = [&](size_t size) { return (size + alignment - 1) / alignment * alignment; };
  while (notes.size() >= sizeof(Elf64_Nhdr)) {
    Elf64_Nhdr note;
    std::memcpy(&note, notes.data(), sizeof note);
    const size_t start = padded(sizeof note + note.n_namesz);
    if (start + note.n_descsz > notes.size()) break;
    if (note.n_type == NT_GNU_BUILD_ID) return notes.subspan(start, note.n_descsz);
    notes = notes.subspan(std::min(notes.size(), padded(start + note.n_descsz)));
  }
  return {};
}

// If `object` holds this function, puts its name into `found`.
int find_own_build(dl_phdr_info* object, size_t /*size*/, void* found) {
  const std::span headers(object->dlpi_phdr, object->dlpi_phnum);
  const auto own = std::ranges::find_if(headers, [&](const Elf64_Phdr& header) {
    return header.p_type == PT_LOAD &&
           reinterpret_cast<uintptr_t>(&find_own_build) - (object->dlpi_addr + header.p_vaddr) < header.p_memsz;
  });
  if (own == headers.end()) return 0;
  std::span<const char> name;
  for (const Elf64_Phdr& header : headers) {
    if (header.p_type == PT_NOTE && name.empty())
      name = find_build_id(segment(*object, header), std::max<size_t>(header.p_align, 4));
  }
  *static_cast<std::span<const char>*>(found) = name.empty() ? segment(*object, *own) : name;
  return 1;
}

}  // namespace

int64_t process_id() { return getpid(); }

std::string program_name() { return program_invocation_short_name; }

const char* trusted_variable(const char* name) { return secure_getenv(name); }

// The XDG specification has relative paths ignored. A home folder that is missing is not the driver's to make.
std::string default_cache_folder(FunctionRef<const char*(const char*)> lookup) {
  if (const char* cache = lookup("XDG_CACHE_HOME"); cache && cache[0] == '/') {
    return std::string(cache) + "/scoria/code";
  }
  if (const char* home = lookup("HOME"); home && home[0] == '/' && path_exists(home)) {
    return std::string(home) + "/.cache/scoria/code";
  }
  return {};
}

void on_fork(void (*before)(), void (*in_parent)(), void (*in_child)()) { pthread_atfork(before, in_parent, in_child); }

void write_error_line(const char* level, const char* format, va_list arguments) noexcept {
  flockfile(stderr);
  std::fprintf(stderr, "scoria: %s: ", level);
  std::vfprintf(stderr, format, arguments);
  std::fputc('\n', stderr);
  funlockfile(stderr);
}

void write_error_text(std::string_view lines) noexcept { std::fwrite(lines.data(), 1, lines.size(), stderr); }

bool has_microsoft_convention() { return false; }

std::span<const char> own_build_id() {
  std::span<const char> found;
  dl_iterate_phdr(find_own_build, &found);
  return found;
}

}  // namespace scoria
