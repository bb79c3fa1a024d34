// Files, with paths in UTF-8. No child process inherits one. After a call that fails, errno says why.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace scoria {

struct FileStatus {
  uint64_t bytes = 0;
  bool is_regular = false;
  bool is_private = false;  // only this user can have written it. A mount that keeps no owners has no such files.
};

class File {
 public:
  enum class Mode : uint8_t {
    Read,            // follows no link, and does not wait for a pipe's writer
    Replace,         // creates the file, or empties it
    Create,          // fails if it exists
    Append,          // creates it if need be
    AppendPrivate,   // the same for this user alone, and follows no link
    AppendExisting,  // does not wait for a pipe's reader
  };

  File() = default;
  File(const std::string& path, Mode mode) noexcept;
  // Takes over a descriptor of the application's, unless it fails.
  static File adopt(int descriptor) noexcept;
  ~File();
  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }

  bool is_open() const { return descriptor_ >= 0; }
  std::optional<FileStatus> status() const;

  // These succeed only if all of the bytes are moved.
  bool read_at(uint64_t offset, std::span<std::byte> bytes) const;
  bool write_at(uint64_t offset, std::span<const std::byte> bytes) const;
  // In one piece, which is not mixed with another process's.
  bool append(std::string_view text) const;

  bool truncate(uint64_t bytes) const;
  // Makes now the time of its last change.
  void touch() const;
  // Whether a read would not wait, or comes to that in time. An error or a hang-up counts.
  bool wait_readable(int timeout_ms) const;

 private:
  int descriptor_ = -1;
};

// File::read_at() for a descriptor that stays the application's.
bool read_descriptor(int descriptor, uint64_t offset, std::span<std::byte> bytes);

bool path_exists(const char* path);

// Makes those that are missing, for this user alone.
void make_private_folders(const std::string& path);

}  // namespace scoria
