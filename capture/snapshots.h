// What the resources of a process hold, as far as the capture has it, and which captured command last wrote them.
#pragma once

#include <map>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>

#include "capture/writer.h"
#include "core/common/function_ref.h"
#include "core/image/surface.h"

namespace scoria::capture {

using Memory = std::span<const std::byte>;

// From its first texel to its last.
Memory memory_of(const Surface& surface);

// The caller holds mutex().
class Snapshots {
 public:
  explicit Snapshots(Writer& writer) : writer_(writer) {}

  std::mutex& mutex() { return mutex_; }
  // It rises whenever some memory is forgotten.
  uint64_t version() const { return version_; }

  // These return the id of a content. Equal contents have one, and memory is read again only after it is forgotten.
  uint32_t of_bytes(Memory bytes);
  // Compressed blocks are decoded, and cut to `texels`. With none of those, they are kept as bytes.
  uint32_t of_surface(const Surface& surface, VkExtent2D texels = {});

  void forget(Memory bytes);
  // For the writes that the capture does not see one by one: those of the host, of queries and through addresses.
  void forget_buffers();
  void forget_all();

  void note_writer(Memory bytes, const std::string& command);
  // The last to write any of them, or nothing.
  std::string writer_of(std::span<const Memory> ranges) const;

 private:
  struct Known {
    Memory bytes;
    uint32_t content;
  };
  struct Write {
    const std::byte* end;
    uint64_t time;
    std::string command;
  };

  uint32_t add(const Hash128& hash, FunctionRef<Content()> describe);
  uint32_t of_texels(const Surface& surface, VkExtent2D size);

  Writer& writer_;
  std::mutex mutex_;
  uint64_t version_ = 1;
  uint64_t writes_so_far_ = 0;
  std::unordered_map<Hash128, uint32_t> contents_;
  std::unordered_map<Hash128, Known> buffers_;  // these two by their place and shape
  std::unordered_map<Hash128, Known> images_;
  std::map<const std::byte*, Write> writes_;  // disjoint, by their start
};

}  // namespace scoria::capture
