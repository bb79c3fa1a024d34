#include "tests/support/fixture.h"

#include <cstdlib>

#include "tests/support/paths.h"
#include "tests/support/system.h"

namespace scoria::test {

void select_driver() {
  if (std::getenv("VK_DRIVER_FILES") == nullptr) set_variable("VK_ICD_FILENAMES", kManifest, /*replace=*/false);
}

void DeviceTest::open(kit::DeviceOptions options) {
  if (device_) throw std::logic_error("open() comes before the first use of the device");
  select_driver();
  if (!options.on_error) options.on_error = [](const char* message) { ADD_FAILURE() << message; };
  device_ = std::make_unique<kit::Device>(std::move(options));
}

const kit::Device& DeviceTest::device() {
  if (!device_) open({});
  return *device_;
}

void DeviceTest::render(const kit::Pass& pass, const kit::Recorder& record) {
  run([&](kit::Commands& commands) {
    commands.begin(pass);
    record(commands);
    commands.end();
  });
}

void DeviceTest::render(const kit::Pass& pass, const kit::GraphicsDesc& desc, const kit::Recorder& record) {
  render(pass, [&](kit::Commands& commands) {
    commands.bind(graphics(pass, desc));
    record(commands);
  });
}

void DeviceTest::draw(const kit::Pass& pass, const kit::GraphicsDesc& desc, uint32_t vertices, uint32_t instances) {
  render(pass, desc, [&](kit::Commands& commands) { vkCmdDraw(commands, vertices, instances, 0, 0); });
}

void DeviceTest::dispatch(const kit::Shader& shader, const std::vector<kit::Binding>& bindings, uint32_t x, uint32_t y,
                          uint32_t z) {
  run([&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device(), shader, bindings));
    vkCmdDispatch(commands, x, y, z);
  });
}

}  // namespace scoria::test
