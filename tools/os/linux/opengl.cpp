#include "tools/os/opengl.h"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <dlfcn.h>

#include <array>
#include <cstdlib>

#include "tools/exit_code.h"
#include "tools/os/system.h"
#include "tools/os/variables.h"

// Calls a function of EGL or OpenGL through `find`.
#define SCORIA_GL(name) reinterpret_cast<decltype(&(name))>(find(#name))

namespace scoria::tools {
namespace {

void require(bool holds, const char* failure) {
  if (!holds) throw Failure(kNegative, failure);
}

}  // namespace

void select_zink() {
  // Mesa picks its driver by the first on some paths and by the second on others. The third lets Zink take a CPU.
  set_variable("MESA_LOADER_DRIVER_OVERRIDE", "zink");
  set_variable("GALLIUM_DRIVER", "zink");
  set_variable("LIBGL_ALWAYS_SOFTWARE", "1");

  // EGL's default display would be X11's.
  if (variable("DISPLAY").empty() && variable("WAYLAND_DISPLAY").empty())
    setenv("EGL_PLATFORM", "surfaceless", /*replace=*/0);

  // Another vendor's library would come before Mesa's.
  set_variable("__GLX_VENDOR_LIBRARY_NAME", "mesa");
  std::error_code error;
  const char* const vendor = "/usr/share/glvnd/egl_vendor.d/50_mesa.json";
  if (variable("__EGL_VENDOR_LIBRARY_DIRS").empty() && fs::exists(vendor, error)) {
    setenv("__EGL_VENDOR_LIBRARY_FILENAMES", vendor, /*replace=*/0);
  }
}

const char* const kHowToInstallZink = "install Mesa with Zink and EGL (on Debian: libegl1, libgl1 and libgl1-mesa-dri)";

const char* advice_on_zink() {
  return variable("DISPLAY").empty() ? ". GLX needs a display, as from `xvfb-run -a`; else see `scoria doctor --opengl`"
                                     : "; see `scoria doctor --opengl`";
}

// Through EGL, and without a display.
OpenGlRenderer probe_opengl() {
  void* const library = dlopen("libEGL.so.1", RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw Failure(kNegative, dlerror());
  const auto get_address = reinterpret_cast<decltype(&eglGetProcAddress)>(dlsym(library, "eglGetProcAddress"));
  const auto find = [&](const char* name) {
    const auto function = get_address ? get_address(name) : nullptr;
    if (function == nullptr) throw Failure(kNegative, std::string("libEGL.so.1 lacks ") + name);
    return function;
  };

  EGLDisplay display = SCORIA_GL(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  require(display != nullptr, "EGL has no surfaceless platform, so Mesa's is not installed");
  require(SCORIA_GL(eglInitialize)(display, nullptr, nullptr), "Mesa cannot start Zink");
  const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                           EGL_NONE};
  EGLConfig config = nullptr;
  EGLint configs = 0;
  SCORIA_GL(eglChooseConfig)(display, wanted, &config, 1, &configs);
  require(configs == 1 && SCORIA_GL(eglBindAPI)(EGL_OPENGL_API), "EGL offers no OpenGL");
  const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE};
  EGLSurface surface = SCORIA_GL(eglCreatePbufferSurface)(display, config, size);
  EGLContext context = SCORIA_GL(eglCreateContext)(display, config, nullptr, nullptr);
  require(surface && context && SCORIA_GL(eglMakeCurrent)(display, surface, surface, context), "EGL makes no context");

  std::array<GLubyte, 4> pixel{};
  SCORIA_GL(glClearColor)(1, 0, 1, 1);
  SCORIA_GL(glClear)(GL_COLOR_BUFFER_BIT);
  SCORIA_GL(glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel.data());
  require(pixel == std::array<GLubyte, 4>{255, 0, 255, 255}, "a cleared surface has the wrong colour");

  const auto text = [&](GLenum name) {
    const GLubyte* const letters = SCORIA_GL(glGetString)(name);
    return std::string(letters ? reinterpret_cast<const char*>(letters) : "");
  };
  return {text(GL_RENDERER), text(GL_VERSION)};
}

}  // namespace scoria::tools
