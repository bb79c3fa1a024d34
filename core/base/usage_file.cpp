#include "core/base/usage_file.h"

#include <algorithm>
#include <array>
#include <new>

#include "core/base/settings.h"
#include "core/os/file.h"
#include "core/os/host_limits.h"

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

  const File file(settings().usage_file, File::Mode::AppendExisting);
  const std::optional<FileStatus> status = file.status();
  if (status && status->is_regular && file_size_allowed(status->bytes + size)) file.append({line.data(), size});
} catch (const std::bad_alloc&) {
  return;
}

}  // namespace scoria
