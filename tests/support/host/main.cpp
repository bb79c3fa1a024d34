#include <cstdio>
#include <cstdlib>
#include <map>

#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

constexpr int kSkipped = 77;

auto& scenarios() {
  static std::map<std::string, void (*)()> all;
  return all;
}

const Scenario kDraw("draw", draw_on_a_new_device);

}  // namespace

Scenario::Scenario(const char* name, void (*run)()) { scenarios()[name] = run; }

void require(bool holds, const std::string& failure) {
  if (!holds) throw std::runtime_error(failure);
}

void skip(const std::string& reason) {
  std::fprintf(stderr, "%s\n", reason.c_str());
  std::exit(kSkipped);
}

void draw_on_a_new_device() {
  static uint32_t seed = 0;
  const kit::Device device;
  const Scene scene(device);
  scene.draw({.seed = ++seed});
  scene.draw({.seed = ++seed, .steps = kManySteps});
  std::printf("drew on %s\n", device.properties().deviceName);
  std::fflush(stdout);
}

}  // namespace scoria::test

int main(int argc, char** argv) {
  for (int index = 1; index < argc; ++index) {
    try {
      const auto found = scoria::test::scenarios().find(argv[index]);
      scoria::test::require(found != scoria::test::scenarios().end(), "there is no such scenario");
      found->second();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "%s: %s\n", argv[index], error.what());
      return 1;
    }
  }
  return 0;
}
