// A DLL that keeps a device in a static object. So the device is destroyed under the loader lock, when the DLL is freed
// or the process exits.
#include <windows.h>

#include <memory>

#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

struct Renderer {
  kit::Device device;
  Scene scene{device};
  kit::Commands commands{device};
  kit::Pipeline pipeline = scene.make_pipeline({.seed = 1, .steps = 1'000'000});
};

struct Holder {
  std::unique_ptr<Renderer> renderer;

  ~Holder() {
    if (renderer) vkDeviceWaitIdle(renderer->device);
    renderer.reset();
    DWORD written = 0;
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), "destroyed\n", 10, &written, nullptr);
  }
} holder;

}  // namespace

// With `busy`, it returns while the driver's threads have seconds of work.
extern "C" [[gnu::dllexport]] void draw(bool busy) {
  Renderer& renderer = *(holder.renderer = std::make_unique<Renderer>());
  renderer.scene.draw({.seed = 2, .steps = kManySteps});
  if (!busy) return;
  renderer.scene.record(renderer.commands, renderer.pipeline, {.seed = 1, .steps = 1'000'000});
  submit_to(renderer.device.queue(), renderer.commands);
}

}  // namespace scoria::test
