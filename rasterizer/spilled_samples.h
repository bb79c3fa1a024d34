// Where the samples of single-sampled attachments wait between the sweeps of a multisampled pass. A pass that takes one
// sweep keeps them in each worker's own memory, and uses none of this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <unordered_map>

#include "core/base/arena.h"

namespace scoria::raster {

// Workers may call find() and add() at once, for different tiles.
class SpilledSamples {
 public:
  struct Place {
    uint32_t column, row, layer, plane;
    size_t bytes;
  };

  // Null if nothing of that size was added there.
  std::byte* find(const Place& place) const;
  std::byte* add(const Place& place);
  void clear();

 private:
  static uint64_t key_of(const Place& place);

  mutable std::mutex mutex_;
  std::unique_ptr<Arena> memory_;
  std::unordered_map<uint64_t, std::span<std::byte>> tiles_;
};

}  // namespace scoria::raster
