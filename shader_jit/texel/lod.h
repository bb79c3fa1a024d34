// The level of detail of a sampling instruction, and the levels and filter that it selects.
#pragma once

#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

// Values are scalars when the shader gave a uniform level of detail. An implicit one is the same across a quad, except
// on a cube.
struct LevelSelection {
  Val linear;  // Bool: the filter within a level
  Val cubic;   // Bool, only where `linear`; absent if the sampler has no cubic filter
  Val level;   // I32; absent for the first
  // With linear mipmapping: the level after `level`, unless its weight is 0, and that weight as the Filter takes it.
  Val next_level;
  Val next_weight;
  bool by_quad = false;  // the lanes of each quad agree on the levels
  // With anisotropy: a scalar Bool for whether any active lane has more than one probe. Only then do the others count:
  // how many F32 probes a lane has, and the way from one to the next.
  Val several_probes;
  Val probes;
  Coordinates probe_step;
};

// `cube` is null unless the image is one.
LevelSelection select_levels(const ImageRequest& request, const CubeProjection* cube);

// The two results of ImageLod.
Channels query_lod(const ImageRequest& request, const CubeProjection* cube);

// ImageRequest::level(), sooner.
Level predicted_level(const ImageRequest& request, Val index, bool by_quad);

}  // namespace scoria::jit
