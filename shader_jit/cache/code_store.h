// The machine code behind a VkPipelineCache or a shader binary, by key.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/base/hash.h"

namespace scoria::jit {

// Names this build of the driver and its instruction set: code is valid only under the same. Fit for pipelineCacheUUID.
Hash128 code_identity();

// All members are thread-safe.
class CodeStore {
 public:
  using Bytes = std::shared_ptr<const std::vector<std::byte>>;

  Bytes find(const Hash128& key) const;  // null if absent
  void add(const Hash128& key, std::span<const std::byte> code);
  void merge(const CodeStore& other);

  // The stored form is a sequence of entries, each with its own checksum. It has no Vulkan header.
  size_t serialised_size();

  struct Written {
    size_t bytes = 0;
    bool complete = false;
  };
  // Writes as many whole entries as fit. Queues add entries unasked, so it is complete also if it has written all that
  // serialised_size() counted.
  Written serialise(std::span<std::byte> out) const;
  // Adds the entries of `data` up to the first that is stale or damaged. Returns whether all were good.
  bool load(std::span<const std::byte> data);

 private:
  struct Entry {
    Bytes code;
    size_t end = 0;  // the stored size of this entry and all earlier ones
  };

  void insert(const Hash128& key, Bytes code);

  mutable std::mutex mutex_;
  std::map<Hash128, Entry> entries_;
  size_t size_ = 0;
  std::vector<size_t> reported_sizes_;  // rising
};

}  // namespace scoria::jit
