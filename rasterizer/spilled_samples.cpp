#include "rasterizer/spilled_samples.h"

namespace scoria::raster {

uint64_t SpilledSamples::key_of(const Place& place) {
  return uint64_t{place.plane} << 48 | uint64_t{place.layer} << 32 | place.row << 16 | place.column;
}

std::byte* SpilledSamples::find(const Place& place) const {
  const std::lock_guard lock(mutex_);
  const auto found = tiles_.find(key_of(place));
  return found != tiles_.end() && found->second.size() == place.bytes ? found->second.data() : nullptr;
}

std::byte* SpilledSamples::add(const Place& place) {
  const std::lock_guard lock(mutex_);
  if (!memory_) memory_ = std::make_unique<Arena>();
  auto* samples = memory_->allocate_array<std::byte>(place.bytes, 64);
  tiles_[key_of(place)] = {samples, place.bytes};
  return samples;
}

void SpilledSamples::clear() {
  if (!memory_) return;
  tiles_.clear();
  memory_.reset();
}

}  // namespace scoria::raster
