// scoria-gallery: draws pictures on the Vulkan driver that the loader picks, and saves them as PNG files.
#include <algorithm>
#include <filesystem>
#include <iostream>

#include "examples/gallery/pictures.h"
#include "examples/kit/labels.h"
#include "examples/kit/png.h"

namespace gallery {
namespace {

struct Picture {
  std::string_view name;
  kit::Image (*draw)(const kit::Device&) = nullptr;
  // Null if every driver can draw the picture.
  bool (*supported)(const kit::Features&) = nullptr;
};

constexpr Picture kPictures[] = {
    {"still_life", still_life},
    {"ember", ember},
    {"topologies", topologies},
    {"galaxy", galaxy},
    {"mandelbrot", mandelbrot},
    {"meshlets", meshlets, [](const kit::Features& f) { return f.mesh.taskShader && f.mesh.meshShader; }},
    {"terrain", terrain, [](const kit::Features& f) { return f.core.tessellationShader != VK_FALSE; }},
    {"city", city, [](const kit::Features& f) { return f.generated_commands.deviceGeneratedCommands != VK_FALSE; }},
    {"path_traced", path_traced, [](const kit::Features& f) { return f.ray_tracing.rayTracingPipeline != VK_FALSE; }},
};

void print_usage(std::ostream& out) {
  out << "usage: scoria-gallery FOLDER [PICTURE...]\nSaves each picture as FOLDER/PICTURE.png. The pictures are:";
  for (const Picture& picture : kPictures) out << ' ' << picture.name;
  out << '\n';
}

void draw_all(const std::filesystem::path& folder, std::span<const std::string_view> names) {
  for (const std::string_view name : names) {
    if (std::ranges::count(kPictures, name, &Picture::name) == 0) {
      throw std::invalid_argument("no picture is named " + std::string(name) + "; --help lists them");
    }
  }
  std::filesystem::create_directories(folder);
  const kit::Device device({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  std::cout << "Drawing on " << device.properties().deviceName << '\n';
  for (const Picture& picture : kPictures) {
    if (!names.empty() && std::ranges::count(names, picture.name) == 0) continue;
    if (picture.supported != nullptr && !picture.supported(device.features())) {
      std::cout << picture.name << " is left out: the driver lacks a feature that it needs\n";
      continue;
    }
    const std::string path = (folder / picture.name).string() + ".png";
    kit::labelled(device, std::string(picture.name),
                  [&] { kit::write_png(path, kit::download(device, picture.draw(device))); });
    std::cout << path << '\n' << std::flush;
  }
}

}  // namespace
}  // namespace gallery

int main(int argc, char** argv) {
  const std::vector<std::string_view> arguments(argv + 1, argv + argc);
  if (arguments.empty() || arguments[0].starts_with('-')) {
    const bool asked = !arguments.empty() && (arguments[0] == "--help" || arguments[0] == "-h");
    gallery::print_usage(asked ? std::cout : std::cerr);
    return asked ? 0 : 2;
  }
  try {
    gallery::draw_all(arguments[0], std::span(arguments).subspan(1));
  } catch (const std::exception& error) {
    std::cerr << "scoria-gallery: " << error.what() << '\n';
    return 1;
  }
  return 0;
}
