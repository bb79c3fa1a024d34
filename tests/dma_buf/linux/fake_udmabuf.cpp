// Stands in for /dev/udmabuf, which few machines let a test open. The "dma-buf" of a memfd is that same file.
#include <linux/fcntl.h>
#include <linux/udmabuf.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <string_view>

// The C library declares both as variadic. On Linux's ABIs a fixed parameter is passed in the same way.
extern "C" [[gnu::visibility("default")]] int open(const char* path, int flags, unsigned mode) {
  if (std::string_view(path) == "/dev/udmabuf") path = "/dev/null";
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}

extern "C" [[gnu::visibility("default")]] int ioctl(int descriptor, unsigned long request, void* argument) {
  if (request != UDMABUF_CREATE) return static_cast<int>(syscall(SYS_ioctl, descriptor, request, argument));
  // The kernel takes whole pages of a file that cannot shrink, and can be written.
  const udmabuf_create& create = *static_cast<const udmabuf_create*>(argument);
  const long seals = syscall(SYS_fcntl, create.memfd, F_GET_SEALS);
  if (seals < 0 || (seals & (F_SEAL_SHRINK | F_SEAL_WRITE)) != F_SEAL_SHRINK || create.size % getpagesize() != 0) {
    errno = EINVAL;
    return -1;
  }
  return static_cast<int>(syscall(SYS_fcntl, create.memfd, F_DUPFD_CLOEXEC, 0));
}
