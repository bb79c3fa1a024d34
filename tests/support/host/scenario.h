// guest-host plays an application that has the driver as its guest. Its arguments name scenarios, which run in turn in
// the one process. tests/guest/ runs it.
#pragma once

#include <string>

namespace scoria::test {

// A static object of this type adds a scenario. One that fails throws.
struct Scenario {
  Scenario(const char* name, void (*run)());
};

// Throws `failure` unless `holds`.
void require(bool holds, const std::string& failure);
// Ends the program with the status that skips a test.
[[noreturn]] void skip(const std::string& reason);

// Makes an instance and a device, draws a small shader and one that must be compiled, and destroys everything.
void draw_on_a_new_device();

}  // namespace scoria::test
