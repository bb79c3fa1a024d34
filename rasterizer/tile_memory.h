// The attachments of the tile that a worker owns: where they lie, and their load, clear, resolve and store operations.
#pragma once

#include <cstdint>

#include "core/base/arena.h"
#include "core/image/surface_rect.h"
#include "rasterizer/bins.h"
#include "rasterizer/spilled_samples.h"

namespace scoria::raster {

// One sweep over the tiles. A pass takes several if it is flushed, or if its bins overflow.
struct Sweep {
  const RenderTargets* targets = nullptr;
  SpilledSamples* spilled = nullptr;
  bool first = true;
  bool last = true;

  bool has_sequel() const { return !last || targets->suspends; }
};

// Tiled images are rendered in place. Those in rows, those whose contents never leave the tile, and those that get more
// samples than they have, are rendered in memory of the worker's own, which stays in its cache. So are those that a
// large pass clears: streaming them out afterwards is faster than clearing them in place.
class TileMemory {
 public:
  static constexpr uint32_t kDepth = jit::kMaxColorAttachments;
  static constexpr uint32_t kStencil = kDepth + 1;

  void begin_sweep(const Sweep& sweep);

  // `x` and `y` are the tile's first pixel. Without `drawn`, only what the pass itself asks for is done, and if it
  // resolves nothing, that may be for several `tiles` of a row. Returns false if the band is outside the render area.
  bool load(uint32_t x, uint32_t y, uint32_t layer, Band band, bool drawn, uint32_t tiles = 1);
  // Must precede any access to the planes, which are bits by their place in targets(). An image in rows is read only
  // if it is used, and written only if it has changed.
  void open(uint32_t used, uint32_t written) {
    if ((used & unread_) != 0) read(used & unread_);
    written_ |= written;
  }
  // Must precede a shader that uses images, as one of them may be an attachment that the pass has cleared.
  void show_clears();
  void clear(const Clear& clear);
  // Brings the images that shaders can read up to date with the tile.
  void publish() const;
  void store();

  const RenderTargets& pass() const { return *sweep_.targets; }
  // Colour attachments by number, then kDepth and kStencil.
  const jit::TileTarget* targets() const { return targets_; }

 private:
  enum class Home : uint8_t { Image, Transient, Staged, Expanded };
  struct Plane {
    const Attachment* attachment;
    uint32_t index;
    Home home;
    Surface image;  // the attachment's, and streamed where nothing reads it soon
    Surface scratch;
    PackedTexel clear_value;
    std::byte* own_memory = nullptr;  // where `scratch` lies unless it is spilled
  };

  TexelPosition in_image() const { return {rect_.x, rect_.y, layer_}; }
  TexelPosition in_scratch() const { return {rect_.x % kTileSize, rect_.y % kTileSize, 0}; }
  void fill(const Plane& plane, bool scratch, Rect rect, const PackedTexel& value) const;
  void read(uint32_t planes);
  void load_expanded(Plane& plane);
  void write_back(const Plane& plane) const;

  Sweep sweep_;
  Arena scratch_;
  Plane planes_[kStencil + 1] = {};
  uint32_t plane_count_ = 0;
  jit::TileTarget targets_[kStencil + 1] = {};
  Rect rect_;  // the tile within the render area
  uint32_t layer_ = 0;
  bool drawn_ = false;
  uint32_t unread_ = 0;  // the staged planes that are not in their scratch memory yet
  uint32_t written_ = 0;
  uint32_t unshown_ = 0;  // the readable planes that are cleared only in their scratch memory
};

// Whether tiles that nothing is drawn to still have work in this sweep.
bool has_work_in_every_tile(const Sweep& sweep);
bool resolves_any(const Sweep& sweep);

}  // namespace scoria::raster
