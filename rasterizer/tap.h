// How a capture watches the draws of a pass. With no tap, each of these calls is one untaken branch for a whole batch.
#pragma once

#include <cstdint>
#include <span>

#include "core/common/function_ref.h"
#include "rasterizer/bins.h"
#include "rasterizer/clipper.h"
#include "rasterizer/primitives.h"

namespace scoria::raster {

// One primitive as it reaches the rasterizer, before it is clipped or culled.
struct TappedPrimitive {
  ClipInput corners;
  uint32_t id;
  uint32_t viewport;
  uint32_t layer;  // may be past the framebuffer's last
};

// One run in its tile.
struct TappedRun {
  const Run& run;
  uint32_t x, y, layer;                      // of the tile's first pixel
  std::span<const jit::TileTarget> targets;  // the colour attachments, then depth, then stencil
  FunctionRef<void(const Run&)> render;      // draws any list of runs to the end, with no tap
};

// Workers call these at the same time.
class Tap {
 public:
  virtual ~Tap() = default;

  virtual void run_geometry(FunctionRef<void()> job) = 0;
  // This thread's next batches hold these instances, each with an equal share of the primitives.
  virtual void begin_instances(uint32_t first, uint32_t count) = 0;
  virtual void observe(const Primitives& batch, std::span<const TappedPrimitive> primitives) = 0;
  // Must have the effects of `run.render(run.run)` without the runs that follow it.
  virtual void render(const TappedRun& run) = 0;
};

}  // namespace scoria::raster
