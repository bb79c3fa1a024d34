// Records the commands that move texels and bytes, as work that may run beside other work.
#pragma once

#include <span>

#include "icd/recording/executor.h"

namespace scoria::icd {

// The slices of `surface` from `first` on.
inline Surface some_slices(Surface surface, uint32_t first, uint32_t count) {
  if (!surface.base || first >= surface.slices) return {};
  surface.base += first * surface.slice_pitch;
  surface.slices = std::min(count, surface.slices - first);
  return surface;
}

template <typename Body>
void record_transfer(VkCommandBuffer commands, const char* kind, std::span<const std::byte> source,
                     std::span<const std::byte> target, const Body& body) {
  record(commands, [=](Executor& executor) {
    executor.transfer(
        {kind, nullptr, nullptr, source, target}, target.size(),
        [&](pipeline::Footprint& used) { used.add(source, false).add(target, true); }, body);
  });
}

// It writes about `bytes`. A compressed image has decoded texels too, which are not its own alone.
template <typename Body>
void record_transfer(VkCommandBuffer commands, const char* kind, const Surface& source, const Surface& target,
                     uint64_t bytes, bool decodes, const Body& body) {
  record(commands, [=](Executor& executor) {
    const auto describe = [&](pipeline::Footprint& used) {
      used.add(source, false).add(target, true).add_unlisted(decodes ? pipeline::Footprint::kAny : 0, true);
    };
    executor.transfer({kind, &source, &target}, bytes, describe, body);
  });
}

inline uint64_t bytes_of(const Surface& surface, VkExtent3D extent) {
  return uint64_t{extent.width} * extent.height * extent.depth * surface.texel_bytes * surface.samples;
}

inline uint64_t bytes_of(const Surface& surface) {
  return bytes_of(surface, {surface.width, surface.height, surface.slices});
}

}  // namespace scoria::icd
