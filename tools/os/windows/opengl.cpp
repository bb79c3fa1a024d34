#include "tools/os/opengl.h"

#include "core/os/windows/system.h"
#include "tools/exit_code.h"
#include "tools/os/system.h"
#include "tools/os/variables.h"

// After the types that it uses.
#include <GL/gl.h>

// Calls a function of WGL or OpenGL through `find`.
#define SCORIA_GL(name) reinterpret_cast<decltype(&(name))>(find(#name))

namespace scoria::tools {

void select_zink() {
  set_variable("GALLIUM_DRIVER", "zink");
  set_variable("LIBGL_ALWAYS_SOFTWARE", "1");  // which lets Zink take a CPU
}

const char* const kHowToInstallZink =
    "put Mesa's opengl32.dll and libgallium_wgl.dll, built with Zink, beside the program, and beside scoria.exe";

const char* advice_on_zink() { return ". It needs Mesa's opengl32.dll beside it; see `scoria doctor --opengl`"; }

// In a window that is never shown, and that goes with the process.
OpenGlRenderer probe_opengl() {
  void* const library = open_library("opengl32.dll");
  const auto find = [&](const char* name) {
    void* const function = find_function(library, name);
    if (function == nullptr) throw Failure(kNegative, std::string("opengl32.dll lacks ") + name);
    return function;
  };
  HWND window = CreateWindowExW(0, L"STATIC", L"", WS_POPUP, 0, 0, 1, 1, nullptr, nullptr, nullptr, nullptr);
  if (window == nullptr) throw Failure(kNegative, "no window can be made");
  HDC canvas = GetDC(window);
  const PIXELFORMATDESCRIPTOR format = {.nSize = sizeof format,
                                        .nVersion = 1,
                                        .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
                                        .iPixelType = PFD_TYPE_RGBA,
                                        .cColorBits = 32};
  HGLRC context = SetPixelFormat(canvas, ChoosePixelFormat(canvas, &format), &format)
                      ? SCORIA_GL(wglCreateContext)(canvas)
                      : nullptr;
  if (context == nullptr || !SCORIA_GL(wglMakeCurrent)(canvas, context))
    throw Failure(kNegative, "WGL makes no context");

  const auto text = [&](GLenum name) {
    const GLubyte* const letters = SCORIA_GL(glGetString)(name);
    return std::string(letters ? reinterpret_cast<const char*>(letters) : "");
  };
  return {text(GL_RENDERER), text(GL_VERSION)};
}

}  // namespace scoria::tools
