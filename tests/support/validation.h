// For the run of the tests under the Khronos validation layer (scripts/validate).
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <string_view>

// Opens a test that breaks Vulkan's rules on purpose. It is left out under the layer, which would report the calls, or
// keep them from the driver.
#define GIVES_BAD_INPUT(what) \
  if (::scoria::test::validating()) GTEST_SKIP() << "gives bad input on purpose: " << (what)

// Opens a test, or the set-up of a fixture, whose valid calls the layer takes for errors.
#define UNKNOWN_TO_VALIDATION(what) \
  if (::scoria::test::validating()) GTEST_SKIP() << "the layer does not know " << (what)

namespace scoria::test {

inline bool validating() {
  const char* layers = std::getenv("VK_INSTANCE_LAYERS");
  return layers != nullptr && std::string_view(layers).find("VK_LAYER_KHRONOS_validation") != std::string_view::npos;
}

}  // namespace scoria::test
