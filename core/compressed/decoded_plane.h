// The decoded texels of a compressed image, which shaders read in place of its blocks. They lie outside the image's
// memory. A slice, which is one layer of one level, is decoded when it is first sampled, and all slices of a process
// together keep to SCORIA_DECODED_MB.
//
// Shaders take no lock: they test a flag of their view, and then read. So time is cut into ages. A new age lowers all
// flags, and a slice may be dropped only if no flag has vouched for it since the oldest running work began.
#pragma once

#include <atomic>
#include <memory>

#include "core/image/image_layout.h"
#include "core/image/surface_rect.h"

namespace scoria::compressed {

// Work that may read decoded texels holds one from its start to its end.
class DecodedUse {
 public:
  DecodedUse();
  ~DecodedUse();
  DecodedUse(const DecodedUse&) = delete;
  DecodedUse& operator=(const DecodedUse&) = delete;

 private:
  friend class DecodedCache;
  friend class DecodedPlane;

  explicit DecodedUse(bool may_begin_age);

  uint64_t age_ = 0;
  DecodedUse* next_ = nullptr;
};

// What tells shaders that slices are decoded.
class DecodedFlags {
 public:
  // Both run under the cache's lock. `texels` is the start of the plane.
  virtual void raise(uint32_t level, uint32_t first_slice, uint32_t slices, std::byte* texels) = 0;
  virtual void lower_all() = 0;

 protected:
  DecodedFlags() = default;
  ~DecodedFlags() = default;
  // The final class calls this before its flags go.
  void withdraw();

 private:
  friend class DecodedCache;

  size_t place_ = SIZE_MAX;  // among those that are raised
};

// All members are thread-safe.
class DecodedPlane {
 public:
  // The plane of the image at `memory` as it reads in `format`, which is of its class. Aliases of the image, and
  // formats that decode to the same bytes, share one. In a `foreign` image, blocks may change unannounced between two
  // uses.
  static std::shared_ptr<DecodedPlane> of(const ImageLayout& blocks, std::byte* memory, VkFormat format, bool foreign);

  DecodedPlane(const ImageLayout& blocks, std::byte* memory, VkFormat format, bool foreign);
  ~DecodedPlane();
  DecodedPlane(const DecodedPlane&) = delete;
  DecodedPlane& operator=(const DecodedPlane&) = delete;

  // Whether `format` decodes to this plane's bytes.
  bool holds(VkFormat format) const;
  const ImageLayout& layout() const { return layout_; }
  // All slices of a level.
  Surface blocks(uint32_t level) const;

  // Decodes those of the slices that are not yet, and raises `flags`. Returns false if there is no room for them. The
  // caller's work holds a DecodedUse.
  bool request(uint32_t level, uint32_t first_slice, uint32_t slices, DecodedFlags& flags) noexcept;

  // Call after writing a box of blocks.
  void refresh(uint32_t level, TexelPosition origin, VkExtent3D extent);

 private:
  friend class DecodedCache;

  struct Slice;
  struct Resident {
    DecodedPlane* plane;
    uint32_t level;
    uint32_t index;
  };

  Slice& slice(uint32_t level, uint32_t index) const;
  Surface texels(uint32_t level) const;
  uint64_t slice_bytes(uint32_t level) const;
  uint64_t digest(uint32_t level, uint32_t index) const;
  bool admit(uint32_t level, uint32_t first_slice, uint32_t slices);
  void finish_decoding(uint32_t level, uint32_t index) const;
  void drop(uint32_t level, uint32_t index);

  const ImageLayout blocks_;
  std::byte* const memory_;
  const VkFormat format_;
  const bool foreign_;
  const ImageLayout layout_;
  std::array<uint32_t, kMaxMipLevels + 1> first_slices_{};
  std::atomic<uint32_t> refusals_ = 0;  // since a slice last became resident

  // These change under the cache's lock.
  std::unique_ptr<Slice[]> slices_;  // made at the first request
  std::byte* texels_ = nullptr;      // mapped while any slice is resident
  uint32_t resident_count_ = 0;
};

// What the resident slices of all planes take.
uint64_t decoded_bytes();

}  // namespace scoria::compressed
