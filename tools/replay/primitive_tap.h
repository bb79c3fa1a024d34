// Lets one primitive of a draw reach its fragment shader, in one tile, and drops all else.
#pragma once

#include <mutex>
#include <unordered_map>

#include "rasterizer/tap.h"
#include "tools/replay/replay.h"

namespace scoria::tools {

class PrimitiveTap final : public raster::Tap {
 public:
  explicit PrimitiveTap(const FragmentPlace& place) : place_(place) {}

  uint32_t pieces() const { return pieces_; }

  void run_geometry(FunctionRef<void()> job) override;
  void begin_instances(uint32_t first, uint32_t count) override;
  void observe(const raster::Primitives& batch, std::span<const raster::TappedPrimitive> primitives) override;
  void render(const raster::TappedRun& run) override;

 private:
  struct Instances {
    uint32_t first;
    uint32_t primitives;  // of each
  };

  FragmentPlace place_;
  uint32_t pieces_ = 0;
  std::mutex mutex_;
  std::unordered_map<const float*, Instances> batches_;  // by their vertices
};

}  // namespace scoria::tools
