#include "core/os/file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace scoria {
namespace {

// By File::Mode.
constexpr int kFlags[] = {
    O_RDONLY | O_NOFOLLOW | O_NONBLOCK,
    O_WRONLY | O_CREAT | O_TRUNC,
    O_WRONLY | O_CREAT | O_EXCL,
    O_WRONLY | O_APPEND | O_CREAT,
    O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW,
    O_WRONLY | O_APPEND | O_NONBLOCK,
};

}  // namespace

File::File(const std::string& path, Mode mode) noexcept
    : descriptor_(open(path.c_str(), kFlags[static_cast<size_t>(mode)] | O_CLOEXEC,
                       mode == Mode::AppendPrivate ? 0600 : 0666)) {}

File File::adopt(int descriptor) noexcept {
  File file;
  if (fcntl(descriptor, F_SETFD, FD_CLOEXEC) == 0) file.descriptor_ = descriptor;
  return file;
}

File::~File() {
  const int reason = errno;
  if (is_open()) close(descriptor_);
  errno = reason;
}

std::optional<FileStatus> File::status() const {
  struct stat status = {};
  if (!is_open() || fstat(descriptor_, &status) != 0) return std::nullopt;
  return FileStatus{static_cast<uint64_t>(status.st_size), S_ISREG(status.st_mode),
                    status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0};
}

bool File::read_at(uint64_t offset, std::span<std::byte> bytes) const {
  return read_descriptor(descriptor_, offset, bytes);
}

bool File::write_at(uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    errno = ENOSPC;
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return false;
    bytes = bytes.subspan(written);
    offset += written;
  }
  return true;
}

bool File::append(std::string_view text) const {
  errno = ENOSPC;  // for a short write
  return write(descriptor_, text.data(), text.size()) == static_cast<ssize_t>(text.size());
}

bool File::truncate(uint64_t bytes) const { return ftruncate(descriptor_, static_cast<off_t>(bytes)) == 0; }

void File::touch() const { futimens(descriptor_, nullptr); }

bool File::wait_readable(int timeout_ms) const {
  pollfd file = {descriptor_, POLLIN, 0};
  return poll(&file, 1, timeout_ms) > 0;
}

bool read_descriptor(int descriptor, uint64_t offset, std::span<std::byte> bytes) {
  return pread(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset)) ==
         static_cast<ssize_t>(bytes.size());
}

bool path_exists(const char* path) { return access(path, F_OK) == 0; }

void make_private_folders(const std::string& path) {
  if (mkdir(path.c_str(), S_IRWXU) == 0 || errno != ENOENT) return;
  const size_t slash = path.rfind('/');
  if (slash == 0 || slash == std::string::npos) return;
  make_private_folders(path.substr(0, slash));
  mkdir(path.c_str(), S_IRWXU);
}

}  // namespace scoria
