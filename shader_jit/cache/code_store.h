// The machine code behind a VkPipelineCache or a shader binary, by key.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/hash.h"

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
  size_t serialised_size() const;
  // Writes as many whole entries as fit, and returns the bytes written.
  size_t serialise(std::span<std::byte> out) const;
  // Adds the entries of `data` up to the first that is stale or damaged. Returns whether all were good.
  bool load(std::span<const std::byte> data);

 private:
  mutable std::mutex mutex_;
  std::map<Hash128, Bytes> entries_;
};

}  // namespace scoria::jit
