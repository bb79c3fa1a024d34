#include "tools/diff/image_diff.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/diff/png_file.h"

namespace scoria::tools {
namespace {

constexpr double kStep = 257;  // of a Picture's channel, for one of 255

struct Comparison {
  std::vector<uint16_t> distances;  // by pixel: of the channel that is furthest off
  uint64_t differing = 0;
  size_t worst_pixel = 0;
  double mean_square = 0;  // of the channels' differences, in 255ths
};

Comparison compare(const Picture& a, const Picture& b, const DiffOptions& options) {
  Comparison result{std::vector<uint16_t>(a.channels.size() / 4)};
  const size_t channels = options.ignore_alpha ? 3 : 4;
  for (size_t pixel = 0; pixel < result.distances.size(); ++pixel) {
    uint16_t& furthest = result.distances[pixel];
    for (size_t i = pixel * 4; i < pixel * 4 + channels; ++i) {
      const auto distance = static_cast<uint16_t>(std::abs(a.channels[i] - b.channels[i]));
      furthest = std::max(furthest, distance);
      result.mean_square += distance / kStep * (distance / kStep);
    }
    result.differing += furthest > options.tolerance * kStep ? 1 : 0;
    if (furthest > result.distances[result.worst_pixel]) result.worst_pixel = pixel;
  }
  result.mean_square /= static_cast<double>(result.distances.size() * channels);
  return result;
}

// Equal pixels are a dim grey copy of the first image. Those within the tolerance are blue, and the others run from
// red to yellow for the largest difference.
std::vector<uint8_t> heat_map_of(const Picture& first, const Comparison& comparison, double tolerance) {
  const double largest = comparison.distances[comparison.worst_pixel];
  std::vector<uint8_t> rgb;
  rgb.reserve(comparison.distances.size() * 3);
  for (size_t pixel = 0; pixel < comparison.distances.size(); ++pixel) {
    const double distance = comparison.distances[pixel];
    const uint16_t* color = &first.channels[pixel * 4];
    if (distance == 0) {
      rgb.insert(rgb.end(), 3, static_cast<uint8_t>((color[0] + 2 * color[1] + color[2]) >> 12));
    } else if (distance <= tolerance * kStep) {
      rgb.insert(rgb.end(), {48, 96, 255});
    } else {
      rgb.insert(rgb.end(), {255, static_cast<uint8_t>(255 * distance / largest), 0});
    }
  }
  return rgb;
}

std::string size_of(const Picture& picture) {
  return std::to_string(picture.width) + " x " + std::to_string(picture.height);
}

}  // namespace

ExitCode run_diff(const DiffOptions& options, Style style) {
  std::error_code ignored;
  for (const std::string& input : {options.first, options.second}) {
    if (fs::equivalent(input, options.heat_map, ignored))
      throw Failure(kBadUsage, "the heat map would replace " + input);
  }
  const Picture a = read_png(options.first);
  const Picture b = read_png(options.second);
  Json result = {{"match", false}, {"first_size", {a.width, a.height}}, {"second_size", {b.width, b.height}}};
  if (a.width != b.width || a.height != b.height) {
    style == Style::AsJson ? print_json(result)
                           : print_line("the images differ in size: " + size_of(a) + " and " + size_of(b));
    return kNegative;
  }

  const Comparison comparison = compare(a, b, options);
  const auto pixels = static_cast<double>(comparison.distances.size());
  const uint64_t allowed = std::max(options.max_pixels, static_cast<uint64_t>(pixels * options.max_percent / 100));
  const bool match = comparison.differing <= allowed;
  const double percent = 100 * static_cast<double>(comparison.differing) / pixels;
  const double largest = comparison.distances[comparison.worst_pixel] / kStep;
  const size_t x = comparison.worst_pixel % a.width;
  const size_t y = comparison.worst_pixel / a.width;
  if (!options.heat_map.empty())
    write_png(options.heat_map, a.width, a.height, heat_map_of(a, comparison, options.tolerance));
  if (style == Style::AsJson) {
    result.update({{"match", match},
                   {"differing_pixels", comparison.differing},
                   {"differing_percent", percent},
                   {"allowed_pixels", allowed},
                   {"largest_difference", largest},
                   {"largest_at", largest != 0 ? Json{x, y} : Json()},
                   {"rms_difference", std::sqrt(comparison.mean_square)}});
    print_json(result);
  } else if (largest == 0) {
    print_line("the images are equal");
  } else {
    print_line(std::string(match ? "the images match: " : "the images differ: ") + grouped(comparison.differing) +
               " of " + counted(comparison.distances.size(), "pixel") + " (" + decimal(percent, 3) +
               "%) off by more than " + decimal(options.tolerance) + ", with " + grouped(allowed) + " allowed");
    print_line("the largest difference is " + decimal(largest, 4) + " of 255, at " + std::to_string(x) + ", " +
               std::to_string(y));
  }
  return match ? kSuccess : kNegative;
}

}  // namespace scoria::tools
