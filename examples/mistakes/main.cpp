// scoria-mistakes: draws one scene with a classic mistake in it, to show how Scoria finds the cause.
#include <algorithm>
#include <iomanip>
#include <iostream>

#include "examples/kit/png.h"
#include "examples/mistakes/scene.h"

namespace mistakes {
namespace {

struct Mistake {
  std::string_view name;
  std::string_view story;
  void (*make)(Choices&);
};

constexpr Mistake kMistakes[] = {
    {"none", "everything is right", [](Choices&) {}},
    {"wrong-winding", "the pipeline takes clockwise triangles for the front",
     [](Choices& c) { c.front_face = VK_FRONT_FACE_CLOCKWISE; }},
    {"depth-cleared-to-0", "depth is cleared to 0 and tested with LESS", [](Choices& c) { c.depth_clear = 0; }},
    {"empty-scissor", "the scissor's extent was never filled in", [](Choices& c) { c.sets_scissor_size = false; }},
    {"zero-write-mask", "colorWriteMask was never filled in", [](Choices& c) { c.write_mask = 0; }},
    {"behind-camera", "the knot stands behind the camera", [](Choices& c) { c.position.z = 9; }},
    {"wrong-texture", "the normal map is bound in the place of the colours",
     [](Choices& c) { c.texture = Texture::Other; }},
    {"wrong-uniform", "the camera's aspect ratio comes from a division of integers", [](Choices& c) { c.aspect = 1; }},
    {"wrong-vertex-offset", "the vertex buffer is bound at the offset of its normals",
     [](Choices& c) { c.vertex_bytes_skipped = sizeof(kit::Vec3); }},
    {"nan-mid-shader", "the shader takes the square root of a negative number", [](Choices& c) { c.wear = 1.5F; }},
    {"wrong-compute-result", "the palette's shader divides integers", [](Choices& c) { c.divides_integers = true; }},
    {"index-past-buffer", "indexCount is given in bytes", [](Choices& c) { c.index_count_scale = sizeof(uint32_t); }},
    {"vertex-past-buffer", "vertexOffset is left over from another mesh", [](Choices& c) { c.vertex_offset = 650; }},
    {"buffer-overrun", "the shader is told that the palette is twice its size",
     [](Choices& c) { c.palette_size *= 2; }},
    {"nan-position", "a rotation about the zero vector is normalised",
     [](Choices& c) { c.rotation = kit::rotation({}, 0.17F); }},
    {"nan-color", "the light's distance is 0, and the shader divides by it", [](Choices& c) { c.light_distance = 0; }},
    {"unwritten-descriptor", "the texture's descriptor is never written",
     [](Choices& c) { c.texture = Texture::NeverBound; }},
    {"destroyed-texture", "the texture is destroyed before the draw",
     [](Choices& c) { c.texture = Texture::Destroyed; }},
    {"undefined-image", "the texture is never uploaded", [](Choices& c) { c.texture = Texture::NeverUploaded; }},
    {"uncleared-depth", "the depth buffer is loaded before anything has written it",
     [](Choices& c) { c.depth_load = VK_ATTACHMENT_LOAD_OP_LOAD; }},
    {"shared-memory-race", "a barrier is missing between a write and its readers",
     [](Choices& c) { c.has_barrier = false; }},
    {"divergent-barrier", "some invocations return before a barrier",
     [](Choices& c) { c.returns_before_barrier = true; }},
    {"garbage-dispatch", "an indirect workgroup count has wrapped below 0", [](Choices& c) { c.workgroups -= 2; }},
    {"endless-loop", "a loop steps by 0, so the program hangs unless SCORIA_TIMEOUT is set",
     [](Choices& c) { c.stripe_width = 0; }},
};

void print_usage(std::ostream& out) {
  out << "usage: scoria-mistakes MISTAKE [PICTURE.png]\nDraws a knot on a floor, with one of these mistakes:\n";
  for (const Mistake& mistake : kMistakes)
    out << "  " << std::left << std::setw(22) << mistake.name << mistake.story << '\n';
}

void run(const Mistake& mistake, std::span<const std::string_view> picture) {
  Choices choices;
  mistake.make(choices);
  const kit::Device device({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  const kit::Image image = draw_scene(device, choices);
  if (!picture.empty()) kit::write_png(std::string(picture[0]), kit::download(device, image));
}

}  // namespace
}  // namespace mistakes

int main(int argc, char** argv) {
  using mistakes::kMistakes;
  const std::vector<std::string_view> arguments(argv + 1, argv + argc);
  const std::string_view name = arguments.empty() ? "" : arguments[0];
  const auto* mistake = std::ranges::find(kMistakes, name, &mistakes::Mistake::name);
  if (mistake == std::end(kMistakes) || arguments.size() > 2) {
    const bool asked = name == "--help" || name == "-h";
    mistakes::print_usage(asked ? std::cout : std::cerr);
    return asked ? 0 : 2;
  }
  try {
    mistakes::run(*mistake, std::span(arguments).subspan(1));
  } catch (const std::exception& error) {
    std::cerr << "scoria-mistakes: " << error.what() << '\n';
    return 1;
  }
  return 0;
}
