#include "bench/measure.h"

#include <algorithm>

#include "bench/usage.h"
#include "examples/kit/png.h"

namespace bench {
namespace {

constexpr size_t kFewestFrames = 3;

}  // namespace

double milliseconds(Clock::duration time) { return std::chrono::duration<double, std::milli>(time).count(); }

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

Measurement measure(const Scene& scene, const RunOptions& options) {
  const Clock::time_point start = Clock::now();
  VkPhysicalDeviceFragmentShadingRateFeaturesKHR rates{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  const kit::Device device(
      scene.coarse
          ? kit::DeviceOptions{.extensions = {VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME}, .more_features = &rates}
          : kit::DeviceOptions{});
  Measurement result{.device = device.properties().deviceName};
  result.supported = (scene.supported == nullptr || scene.supported(device.features())) &&
                     (!scene.coarse || rates.pipelineFragmentShadingRate != VK_FALSE);
  if (!result.supported) return result;

  Setup setup{device, options.scale, scene.coarse};
  const Frame frame = scene.set_up(setup);
  kit::Commands commands(device);
  std::vector<double> record_times;
  const auto draw_frame = [&] {
    const Clock::time_point before = Clock::now();
    frame.record(commands);
    record_times.push_back(milliseconds(Clock::now() - before));
    commands.submit();
    return milliseconds(Clock::now() - before);
  };
  draw_frame();
  result.first_image_ms = milliseconds(Clock::now() - start - setup.content_time);

  std::vector<double> times;
  const double cpu_before = process_cpu_ms();
  double total_ms = 0;
  while (options.frames != 0 ? times.size() < options.frames
                             : times.size() < kFewestFrames || total_ms < 1000 * options.seconds) {
    total_ms += times.emplace_back(draw_frame());
  }
  result.frames = static_cast<uint32_t>(times.size());
  result.cpu_ms = (process_cpu_ms() - cpu_before) / result.frames;
  result.frame_ms = median(times);
  result.fastest_frame_ms = std::ranges::min(times);
  result.record_ms = median({record_times.begin() + 1, record_times.end()});
  result.peak_mib = peak_resident_mib();
  if (!options.png.empty()) kit::write_png(options.png, kit::download(device, frame.image));
  return result;
}

}  // namespace bench
