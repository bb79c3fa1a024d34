// What LLVM, libstdc++, the unwinder and the loader use of glibc 2.36 that 2.28 lacks. Each has a name of its own here,
// and the assembler's name of the real one, so that it stays hidden whatever the system's headers declare.
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <ctime>

#pragma GCC visibility push(hidden)

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" [[gnu::visibility("default")]] int __fxstatat(int version, int folder, const char* path, void* status,
                                                         int flags);

// Always taking other threads into account is never wrong.
char single_threaded asm("__libc_single_threaded") = 0;

int status_at(int folder, const char* path, void* status, int flags) asm("fstatat");
int status_at(int folder, const char* path, void* status, int flags) {
#if defined(__x86_64__)
  constexpr int kLayoutVersion = 1;
#else
  constexpr int kLayoutVersion = 0;
#endif
  return __fxstatat(kLayoutVersion, folder, path, status, flags);
}

int status_of_path(const char* path, void* status) asm("stat");
int status_of_path(const char* path, void* status) { return status_at(AT_FDCWD, path, status, 0); }

int status_of_link(const char* path, void* status) asm("lstat");
int status_of_link(const char* path, void* status) { return status_at(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW); }

int status_of_file(int file, void* status) asm("fstat");
int status_of_file(int file, void* status) { return status_at(file, "", status, AT_EMPTY_PATH); }

int status_of_large_file(int file, void* status) asm("fstat64");
int status_of_large_file(int file, void* status) { return status_of_file(file, status); }

pid_t thread_id() asm("gettid");
pid_t thread_id() { return static_cast<pid_t>(syscall(SYS_gettid)); }

uint32_t random_word() asm("arc4random");
uint32_t random_word() {
  uint32_t word = 0;
  while (getrandom(&word, sizeof word, 0) < 0 && errno == EINTR) {
  }
  return word;
}

// LLVM's timers ask for this, and Scoria turns none on.
struct mallinfo2 heap_statistics() asm("mallinfo2");
struct mallinfo2 heap_statistics() { return {}; }

// Condition variables wait by the wall clock unless they were made for another.
int wait_by_clock(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                  const timespec* end) asm("pthread_cond_clockwait");
int wait_by_clock(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock, const timespec* end) {
  constexpr long kSecond = 1'000'000'000;
  timespec now{};
  timespec wall{};
  clock_gettime(clock, &now);
  clock_gettime(CLOCK_REALTIME, &wall);
  const long nanoseconds = wall.tv_nsec + end->tv_nsec - now.tv_nsec + kSecond;
  const timespec wall_end = {wall.tv_sec + (end->tv_sec - now.tv_sec) + nanoseconds / kSecond - 1,
                             nanoseconds % kSecond};
  return pthread_cond_timedwait(condition, mutex, &wall_end);
}

// The unwinder wants only the frame table.
int find_object(void* address, dl_find_object* result) asm("_dl_find_object");
int find_object(void* address, dl_find_object* result) {
  struct Search {
    uintptr_t address;
    uintptr_t frame_table;
  } search = {reinterpret_cast<uintptr_t>(address), 0};
  const auto look_at = [](dl_phdr_info* object, size_t, void* data) -> int {
    Search& wanted = *static_cast<Search*>(data);
    bool holds_address = false;
    wanted.frame_table = 0;
    for (size_t i = 0; i < object->dlpi_phnum; ++i) {
      const ElfW(Phdr) & segment = object->dlpi_phdr[i];
      const uintptr_t start = object->dlpi_addr + segment.p_vaddr;
      if (segment.p_type == PT_GNU_EH_FRAME) wanted.frame_table = start;
      if (segment.p_type == PT_LOAD && wanted.address - start < segment.p_memsz) holds_address = true;
    }
    return holds_address;
  };
  if (dl_iterate_phdr(look_at, &search) == 0) return -1;
  *result = {};
  result->dlfo_eh_frame = reinterpret_cast<void*>(search.frame_table);  // NOLINT(performance-no-int-to-ptr)
  return 0;
}

#pragma GCC visibility pop
