#include "core/usage_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <new>

#include "core/host_limits.h"
#include "core/settings.h"

namespace scoria {

// The file is not created: a program may outlive the command that would remove it.
void note_usage(std::string_view word, std::string_view reason) noexcept try {
  if (settings().usage_file.empty()) return;
  std::array<char, 512> line{};
  size_t size = word.copy(line.data(), line.size() / 2);
  if (!reason.empty()) line[size++] = ' ';
  size += reason.copy(&line[size], line.size() - size - 1);
  std::ranges::replace(line, '\n', ' ');
  line[size++] = '\n';

  const int file = open(settings().usage_file.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) return;
  struct stat status = {};
  if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && file_size_allowed(status.st_size + size)) {
    [[maybe_unused]] const ssize_t written = write(file, line.data(), size);
  }
  close(file);
} catch (const std::bad_alloc&) {
  return;
}

}  // namespace scoria
