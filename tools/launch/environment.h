// The variables that send a program, and those that it starts, to Scoria.
#pragma once

#include <string>

namespace scoria::tools {

// Empty if it is not set.
std::string variable(const char* name);
void set_variable(const char* name, const std::string& value);

// Makes Scoria the only Vulkan driver, behind its own loader if the system has none for Vulkan 1.4. Throws Failure.
void select_driver();

// Sends OpenGL, OpenGL ES and EGL through Mesa's Zink, and so to the Vulkan driver.
void select_zink();

}  // namespace scoria::tools
