// OpenGL through Mesa's Zink.
#pragma once

#include <string>

namespace scoria::tools {

// Sends OpenGL, OpenGL ES and EGL through Zink, and so to the Vulkan driver.
void select_zink();
extern const char* const kHowToInstallZink;
// What to tell the user when a program did not start it.
const char* advice_on_zink();

struct OpenGlRenderer {
  std::string name;
  std::string version;
};

// Makes a context in this process, and tries it. Throws Failure. The libraries stay loaded.
OpenGlRenderer probe_opengl();

}  // namespace scoria::tools
