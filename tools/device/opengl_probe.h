// Tries OpenGL in this process, through EGL and without a display.
#pragma once

#include <string>

namespace scoria::tools {

struct OpenGlRenderer {
  std::string name;
  std::string version;
};

// Makes a context, and checks that clearing a surface gives the right pixel. Throws Failure. The libraries stay loaded.
OpenGlRenderer probe_opengl();

}  // namespace scoria::tools
