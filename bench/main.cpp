// The command line of scoria-bench. Each command prints one JSON object.
#include <CLI/CLI.hpp>
#include <iostream>
#include <nlohmann/json.hpp>

#include "bench/measure.h"
#include "bench/round_trips.h"
#include "examples/kit/png.h"

namespace bench {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kFormatVersion = 1;
constexpr int kImagesDiffer = 1;
constexpr int kFailed = 2;

void print(const Json& fields) {
  Json all = {{"version", kFormatVersion}};
  all.update(fields);
  std::cout << all.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

void list_scenes() {
  Json list = Json::array();
  for (const Scene& scene : scenes()) list.push_back({{"name", scene.name}, {"description", scene.description}});
  print({{"width", kWidth}, {"height", kHeight}, {"scenes", list}});
}

void run_scene(const Scene& scene, const RunOptions& options) {
  const Measurement m = measure(scene, options);
  Json fields = {{"scene", scene.name}, {"device", m.device}, {"status", m.supported ? "ok" : "unsupported"}};
  if (m.supported) {
    fields.update({{"frames", m.frames},
                   {"frame_ms", m.frame_ms},
                   {"fastest_frame_ms", m.fastest_frame_ms},
                   {"record_ms", m.record_ms},
                   {"cpu_ms", m.cpu_ms},
                   {"first_image_ms", m.first_image_ms},
                   {"peak_mib", m.peak_mib}});
  }
  print(fields);
}

void run_round_trips(double seconds) {
  const RoundTrips m = measure_round_trips(seconds);
  print({{"device", m.device},
         {"status", "ok"},
         {"empty_us", m.empty_us},
         {"dispatch_us", m.dispatch_us},
         {"draw_us", m.draw_us},
         {"barriers_us", m.barriers_us},
         {"idle_cpu_percent", m.idle_cpu_percent}});
}

bool compare_images(const Scene& scene, const std::vector<std::string>& paths) {
  const Difference found = difference(kit::read_png(paths.at(0)), kit::read_png(paths.at(1)));
  const bool agree = within(found, scene.tolerance);
  print({{"agree", agree},
         {"mean", found.mean},
         {"outliers_percent", found.outliers_percent},
         {"worst_block", found.worst_block}});
  return agree;
}

int run_command_line(int argc, char** argv) {
  CLI::App app("Times one scene on the Vulkan driver that the loader picks. scripts/bench compares drivers.");
  app.allow_windows_style_options(false);
  app.require_subcommand(1);
  std::vector<std::string> names;
  for (const Scene& scene : scenes()) names.emplace_back(scene.name);
  std::string name;
  RunOptions options;
  std::vector<std::string> images;

  const CLI::App* list = app.add_subcommand("list", "List the scenes");
  CLI::App* run = app.add_subcommand("run", "Draw and time a scene");
  run->add_option("scene", name)->required()->check(CLI::IsMember(names));
  run->add_option("--frames", options.frames, "Time exactly this many frames")->check(CLI::Range(1, 1000000));
  run->add_option("--seconds", options.seconds, "Otherwise time frames for this long, and at least three")
      ->check(CLI::Range(0.0, 3600.0))
      ->capture_default_str();
  run->add_option("--scale", options.scale, "Multiply the layers, instances, patches or draws")
      ->check(CLI::Range(0.001, 100.0))
      ->capture_default_str();
  run->add_option("--png", options.png, "Save the picture");
  CLI::App* submits = app.add_subcommand("submits", "Time the round trips of tiny submits, then watch the idle device");
  submits->add_option("--seconds", options.seconds, "How long to time, and how long to watch")
      ->check(CLI::Range(0.001, 3600.0))
      ->capture_default_str();
  CLI::App* diff = app.add_subcommand("diff", "Compare two pictures of a scene; exit with 1 if they disagree");
  diff->add_option("scene", name)->required()->check(CLI::IsMember(names));
  diff->add_option("images", images)->required()->expected(2)->check(CLI::ExistingFile);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kFailed;
  }

  if (list->parsed()) list_scenes();
  if (run->parsed()) run_scene(find_scene(name), options);
  if (submits->parsed()) run_round_trips(options.seconds);
  if (diff->parsed() && !compare_images(find_scene(name), images)) return kImagesDiffer;
  return 0;
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  try {
    return bench::run_command_line(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "scoria-bench: " << error.what() << '\n';
    return bench::kFailed;
  }
}
