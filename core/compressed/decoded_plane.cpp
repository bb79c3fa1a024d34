#include "core/compressed/decoded_plane.h"

#include <algorithm>
#include <list>
#include <map>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/base/page_pool.h"
#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/compressed/codec.h"
#include "core/format/format.h"
#include "core/os/host_limits.h"
#include "core/os/process.h"
#include "core/tasks/deferred_failure.h"
#include "core/tasks/scheduler.h"
#include "core/tasks/workers.h"

namespace scoria::compressed {
namespace {

constexpr uint32_t kBandTexels = 16384;
// Generated code reads this far past the last texel.
constexpr uint64_t kSlackBytes = 64;
// A sample from blocks costs about as much as decoding this many texels.
constexpr uint64_t kTexelsPerRefusal = 256;
// So that refused threads seldom meet at the lock.
constexpr uint32_t kRefusalsBetweenTries = 64;

uint64_t round_up(uint64_t value, uint64_t multiple) { return (value + multiple - 1) / multiple * multiple; }

size_t mapped_bytes(const ImageLayout& layout) { return round_up(layout.size() + kSlackBytes, page_bytes()); }

// The whole pages within a range.
std::span<std::byte> pages_within(std::byte* start, uint64_t bytes) {
  const uint64_t before = -reinterpret_cast<uintptr_t>(start) % page_bytes();
  return {start + before, (bytes - std::min(bytes, before)) / page_bytes() * page_bytes()};
}

ImageLayout decoded_layout(const ImageLayout& blocks, VkFormat format) {
  ImageShape shape = blocks.shape();
  shape.format = codec_of(format).decoded;
  shape.tiled = false;
  shape.blocks = BlockShape::None;
  return ImageLayout(shape);
}

uint32_t rows_in_band(const Surface& blocks) {
  const FormatInfo& format = format_info(blocks.format);
  return std::max(kBandTexels / (blocks.width * format.block_width * format.block_height), 1u);
}

}  // namespace

struct DecodedPlane::Slice {
  bool is_resident = false;
  uint64_t age = 0;     // of its last request
  uint64_t digest = 0;  // of its blocks, in a foreign image
  std::list<Resident>::iterator place;
  // Every thread that needs the slice helps to decode it.
  std::atomic<uint32_t> bands_taken = 0;
  std::atomic<uint32_t> bands_done = 0;
};

// The state of all planes. Every member needs the lock.
class DecodedCache {
 public:
  // Never destroyed: a queue may still run while the process exits.
  static DecodedCache& instance() {
    alignas(DecodedCache) static std::byte storage[sizeof(DecodedCache)];
    static DecodedCache* const cache = [] {
      auto* const first = new (storage) DecodedCache;
      on_fork([] { instance().mutex.lock(); }, [] { instance().mutex.unlock(); }, [] { instance().end_fork(); });
      return first;
    }();
    return *cache;
  }

  // Slices in use have had an age in which to show it by the time that their room is needed.
  bool needs_new_age() const { return foreign_slices != 0 || refused || bytes > capacity / 2; }

  void begin_age() {
    ++age;
    refused = false;
    for (DecodedFlags* flags : raised_) {
      flags->lower_all();
      flags->place_ = SIZE_MAX;
    }
    raised_.clear();
  }

  void enrol(DecodedFlags& flags) {
    if (flags.place_ != SIZE_MAX) return;
    raised_.push_back(&flags);
    flags.place_ = raised_.size() - 1;
  }

  void withdraw(const DecodedFlags& flags) {
    if (flags.place_ == SIZE_MAX) return;
    raised_[flags.place_] = raised_.back();
    raised_.back()->place_ = flags.place_;
    raised_.pop_back();
    if (raised_.empty()) raised_.shrink_to_fit();
  }

  // Drops slices that no running work can be reading, the longest unused first.
  void make_room(uint64_t wanted) {
    uint64_t oldest = age;
    for (const DecodedUse* use = uses; use != nullptr; use = use->next_) oldest = std::min(oldest, use->age_);
    while (bytes + wanted > capacity && !residents.empty()) {
      const auto [plane, level, index] = residents.front();
      if (plane->slice(level, index).age >= oldest) return;
      plane->drop(level, index);
    }
  }

  std::mutex mutex;
  const uint64_t capacity =
      settings().decoded_megabytes ? uint64_t{*settings().decoded_megabytes} << 20 : available_memory_bytes() / 8;
  uint64_t bytes = 0;
  uint64_t age = 1;
  uint64_t foreign_slices = 0;
  bool refused = false;  // in this age
  bool has_warned = false;
  DecodedUse* uses = nullptr;
  std::list<DecodedPlane::Resident> residents;  // by age
  std::multimap<const std::byte*, std::pair<const DecodedPlane*, std::weak_ptr<DecodedPlane>>> planes;
  PagePool pages;

 private:
  void end_fork() {
    uses = nullptr;
    mutex.unlock();
  }

  std::vector<DecodedFlags*> raised_;
};

DecodedUse::DecodedUse() : DecodedUse(true) {}

DecodedUse::DecodedUse(bool may_begin_age) {
  DecodedCache& cache = DecodedCache::instance();
  const std::lock_guard lock(cache.mutex);
  if (may_begin_age && cache.needs_new_age()) cache.begin_age();
  age_ = cache.age;
  next_ = std::exchange(cache.uses, this);
}

DecodedUse::~DecodedUse() {
  DecodedCache& cache = DecodedCache::instance();
  const std::lock_guard lock(cache.mutex);
  DecodedUse** link = &cache.uses;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
}

void DecodedFlags::withdraw() {
  DecodedCache& cache = DecodedCache::instance();
  const std::lock_guard lock(cache.mutex);
  cache.withdraw(*this);
}

std::shared_ptr<DecodedPlane> DecodedPlane::of(const ImageLayout& blocks, std::byte* memory, VkFormat format,
                                               bool foreign) {
  DecodedCache& cache = DecodedCache::instance();
  std::shared_ptr<DecodedPlane> plane = std::make_shared<DecodedPlane>(blocks, memory, format, foreign);
  const std::lock_guard lock(cache.mutex);
  for (auto [entry, end] = cache.planes.equal_range(memory); entry != end; ++entry) {
    const auto& [other, owner] = entry->second;
    if (other->blocks_.shape() != blocks.shape() || other->foreign_ != foreign || !other->holds(format)) continue;
    if (std::shared_ptr<DecodedPlane> shared = owner.lock()) return shared;
  }
  cache.planes.emplace(memory, std::pair(plane.get(), plane));
  return plane;
}

DecodedPlane::DecodedPlane(const ImageLayout& blocks, std::byte* memory, VkFormat format, bool foreign)
    : blocks_(blocks), memory_(memory), format_(format), foreign_(foreign), layout_(decoded_layout(blocks, format)) {
  for (uint32_t level = 0; level < kMaxMipLevels; ++level) {
    first_slices_[level + 1] = first_slices_[level] + (level < blocks.shape().levels ? texels(level).slices : 0);
  }
}

DecodedPlane::~DecodedPlane() {
  DecodedCache& cache = DecodedCache::instance();
  const std::lock_guard lock(cache.mutex);
  const auto [first, end] = cache.planes.equal_range(memory_);
  const auto own = std::find_if(first, end, [this](const auto& entry) { return entry.second.first == this; });
  if (own != end) cache.planes.erase(own);
  for (uint32_t level = 0; level < kMaxMipLevels; ++level) {
    for (uint32_t index = 0; resident_count_ != 0 && index < first_slices_[level + 1] - first_slices_[level]; ++index) {
      if (slice(level, index).is_resident) drop(level, index);
    }
  }
}

bool DecodedPlane::holds(VkFormat format) const { return codec_of(format).decode == codec_of(format_).decode; }

Surface DecodedPlane::blocks(uint32_t level) const {
  Surface surface = blocks_.surface(memory_, VK_IMAGE_ASPECT_COLOR_BIT, level);
  surface.format = format_;
  return surface;
}

DecodedPlane::Slice& DecodedPlane::slice(uint32_t level, uint32_t index) const {
  return slices_[first_slices_[level] + index];
}

Surface DecodedPlane::texels(uint32_t level) const {
  return layout_.surface(texels_, VK_IMAGE_ASPECT_COLOR_BIT, level);
}

uint64_t DecodedPlane::slice_bytes(uint32_t level) const {
  return layout_.surface(nullptr, VK_IMAGE_ASPECT_COLOR_BIT, level).slice_pitch;
}

uint64_t DecodedPlane::digest(uint32_t level, uint32_t index) const {
  const Surface source = slice_range(blocks(level), index, 1);
  return hash_bytes(source.base, source.slice_pitch).low;
}

void DecodedPlane::drop(uint32_t level, uint32_t index) {
  DecodedCache& cache = DecodedCache::instance();
  Slice& dropped = slice(level, index);
  dropped.is_resident = false;
  cache.residents.erase(dropped.place);
  cache.bytes -= slice_bytes(level);
  cache.foreign_slices -= foreign_ ? 1 : 0;
  if (--resident_count_ == 0) {
    cache.pages.give_back({std::exchange(texels_, nullptr), mapped_bytes(layout_)});
    return;
  }
  const std::span<std::byte> pages = pages_within(texels(level).texel(0, 0, index), slice_bytes(level));
  if (pages.size() >= kHugePageBytes) allow_huge_pages(pages, false);
  if (!pages.empty()) discard_pages(pages, false);
}

// Under the lock. The slices become resident and of this age, but may have yet to be decoded.
bool DecodedPlane::admit(uint32_t level, uint32_t first_slice, uint32_t slices) {
  DecodedCache& cache = DecodedCache::instance();
  if (!slices_) slices_ = std::make_unique<Slice[]>(first_slices_.back());
  uint32_t missing = 0;
  for (uint32_t index = first_slice; index < first_slice + slices; ++index) {
    Slice& wanted = slice(level, index);
    missing += wanted.is_resident ? 0 : 1;
    if (!wanted.is_resident || std::exchange(wanted.age, cache.age) == cache.age) continue;
    cache.residents.splice(cache.residents.end(), cache.residents, wanted.place);
    if (const uint64_t now = foreign_ ? digest(level, index) : 0; now != wanted.digest) {
      wanted.digest = now;
      finish_decoding(level, index);
      wanted.bands_done = 0;
      wanted.bands_taken = 0;
    }
  }
  if (missing == 0) return true;

  // Others make way only once sampling from blocks has cost as much as decoding would. So a frame that needs more than
  // the capacity loses at most twice what it must.
  const uint64_t bytes = missing * slice_bytes(level);
  const VkExtent3D extent = layout_.level_extent(level);
  const uint64_t cost = uint64_t{missing} * extent.width * extent.height / kTexelsPerRefusal;
  if (cache.bytes + bytes > cache.capacity && bytes <= cache.capacity && refusals_.load() >= cost)
    cache.make_room(bytes);
  if (cache.bytes + bytes > cache.capacity) return false;

  std::list<Resident> arrivals(missing);
  if (texels_ == nullptr) {
    texels_ = cache.pages.take(mapped_bytes(layout_));
    if (texels_ == nullptr) return false;
    if (mapped_bytes(layout_) >= kHugePageBytes) allow_huge_pages({texels_, mapped_bytes(layout_)}, false);
  }
  for (uint32_t index = first_slice; index < first_slice + slices; ++index) {
    Slice& wanted = slice(level, index);
    if (std::exchange(wanted.is_resident, true)) continue;
    wanted.age = cache.age;
    wanted.digest = foreign_ ? digest(level, index) : 0;
    wanted.bands_done = 0;
    wanted.bands_taken = 0;
    wanted.place = arrivals.begin();
    *wanted.place = {this, level, index};
    cache.residents.splice(cache.residents.end(), arrivals, wanted.place);
    const std::span<std::byte> pages = pages_within(texels(level).texel(0, 0, index), slice_bytes(level));
    if (pages.size() >= kHugePageBytes) allow_huge_pages(pages, true);
  }
  resident_count_ += missing;
  cache.bytes += bytes;
  cache.foreign_slices += foreign_ ? missing : 0;
  refusals_ = 0;
  return true;
}

// The slice cannot be dropped meanwhile.
void DecodedPlane::finish_decoding(uint32_t level, uint32_t index) const {
  Slice& wanted = slice(level, index);
  const Surface source = blocks(level);
  const uint32_t rows = rows_in_band(source);
  const uint32_t bands = (source.height + rows - 1) / rows;
  if (wanted.bands_done.load() == bands) return;
  const TraceSpan span({"decode", "decode", {{{"level", level}, {"layer", index}}}});
  const Surface target = texels(level);
  const auto take_bands = [&] {
    for (uint32_t band = wanted.bands_taken++; band < bands; band = wanted.bands_taken++) {
      decode_rows(source, {0, band * rows, index}, source.width, std::min(rows, source.height - band * rows), target);
      ++wanted.bands_done;
    }
  };
  // Generated code is the caller, so this thread must take up no other task, and may hold a failure for its own.
  if (!has_deferred_failure()) {
    const auto seat = [&](uint32_t /*index*/, uint32_t /*worker*/) { take_bands(); };
    with_workers([&] { parallel_for(std::min(bands, worker_count()), seat); });
  }
  while (wanted.bands_done.load() != bands) {
    std::this_thread::yield();
    if (wanted.bands_taken.load() < bands) take_bands();
  }
}

bool DecodedPlane::request(uint32_t level, uint32_t first_slice, uint32_t slices, DecodedFlags& flags) noexcept try {
  DecodedCache& cache = DecodedCache::instance();
  if (const uint32_t refusals = refusals_.load(std::memory_order_relaxed); refusals % kRefusalsBetweenTries != 0) {
    refusals_.store(refusals + 1, std::memory_order_relaxed);
    return false;
  }
  std::unique_lock lock(cache.mutex);
  // Flags speak for the age in which they are raised, so a new one means asking again.
  for (uint64_t age = 0; std::exchange(age, cache.age) != cache.age;) {
    if (!admit(level, first_slice, slices)) {
      ++refusals_;
      cache.refused = true;
      if (std::exchange(cache.has_warned, true)) return false;
      lock.unlock();
      log_message(LogLevel::Info, "decoded texels fill SCORIA_DECODED_MB; more are sampled from their blocks, slowly");
      return false;
    }
    lock.unlock();
    for (uint32_t index = first_slice; index < first_slice + slices; ++index) finish_decoding(level, index);
    lock.lock();
  }
  cache.enrol(flags);
  flags.raise(level, first_slice, slices, texels_);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

void DecodedPlane::refresh(uint32_t level, TexelPosition origin, VkExtent3D extent) {
  if (level >= blocks_.shape().levels) return;
  DecodedCache& cache = DecodedCache::instance();
  const DecodedUse use(false);
  std::unique_lock lock(cache.mutex);
  // The same memory may be imported at another address, and only its digests can tell.
  if (foreign_ && cache.foreign_slices != 0) return cache.begin_age();
  const Surface source = blocks(level);
  const uint64_t end = std::min<uint64_t>(uint64_t{origin.slice} + extent.depth, source.slices);
  for (uint32_t index = origin.slice; index < end && resident_count_ != 0; ++index) {
    if (!slice(level, index).is_resident) continue;
    admit(level, index, 1);
    lock.unlock();
    finish_decoding(level, index);
    decode_region(source, {origin.x, origin.y, index}, {extent.width, extent.height, 1}, texels(level));
    lock.lock();
  }
}

uint64_t decoded_bytes() {
  DecodedCache& cache = DecodedCache::instance();
  const std::lock_guard lock(cache.mutex);
  return cache.bytes;
}

}  // namespace scoria::compressed
