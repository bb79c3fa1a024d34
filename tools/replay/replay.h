// Runs part of a captured draw or dispatch again, through the driver's own pipeline, with shaders that report what they
// do.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>

#include "core/base/hash.h"
#include "pipeline/context.h"
#include "shader_jit/abi/watch.h"
#include "shader_jit/shader.h"
#include "tools/replay/resources.h"

namespace scoria::tools {

// One call from a shader to its Watch.
struct Report {
  const jit::Probe& probe;
  const jit::Site& site;
  uint64_t lanes;
  uint32_t vector;
  uint64_t scalar;
  const Resources& resources;
  uint32_t piece;  // counts the primitives that have been rasterized
};

// Hears from one stage, on one thread at a time.
struct Audience {
  const char* stage;
  jit::Stepping stepping;
  FunctionRef<void(const Report&)> hear;
};

struct FragmentPlace {
  uint32_t x = 0, y = 0, layer = 0;
  uint32_t instance = 0;
  uint32_t primitive = 0;
};

// Its members throw Failure if the capture lacks something, or the command uses what cannot be run again.
class Replay {
 public:
  Replay(const capture::Capture& capture, Modules& modules);

  const ModuleIndex& module_of(const Command& command, uint32_t shader);
  // The draw's state, with its vertices and indices. They last as long as `resources`.
  pipeline::GraphicsState state_of(const Command& command, Resources& resources) const;
  Resources resources_of(const Command& command) { return {capture_, modules_, command, images_}; }

  // Each of these values of VertexIndex, for the draw's instances up to `instance`, in the view that `layer` is.
  void run_vertices(const Command& command, std::span<const uint32_t> vertices, uint32_t instance, uint32_t layer,
                    const Audience& audience);
  // One primitive's fragments in the tile that holds the pixel. With no place, the whole draw and no fragments.
  void run_draw(const Command& command, const std::optional<FragmentPlace>& place, const Audience& audience);
  // The workgroups from the `first` on, counted in the order x, y, z, for as long as `goes_on`. Those before them run
  // too, unheard, if they could change what these read.
  void run_workgroups(const Command& command, uint64_t first, FunctionRef<bool()> goes_on, const Audience& audience);
  std::array<uint32_t, 3> workgroup_size(const Command& command, const Audience& audience);

 private:
  class Watch;

  jit::Shader* shader(const Command& command, std::string_view stage, Resources& resources, const Audience& audience);
  void render(const raster::RenderTargets& targets, FunctionRef<void()> draw);

  const capture::Capture& capture_;
  Modules& modules_;
  ImageCache images_;
  std::map<Hash128, std::shared_ptr<jit::Shader>> shaders_;
  pipeline::Context context_;
};

}  // namespace scoria::tools
