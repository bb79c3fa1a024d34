// Scenarios that draw with OpenGL ES, on each kind of EGL display that a program without a window may ask for.
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>

#include <array>
#include <cstdio>

#include "tests/support/host/scenario.h"

#define GL(name) reinterpret_cast<decltype(&(name))>(find(#name))

namespace scoria::test {
namespace {

auto find(const char* name) {
  static void* const library = dlopen("libEGL.so.1", RTLD_NOW);
  require(library != nullptr, "libEGL.so.1 is missing");
  return reinterpret_cast<decltype(&eglGetProcAddress)>(dlsym(library, "eglGetProcAddress"))(name);
}

void add_shader(GLuint program, GLenum stage, const char* source) {
  const GLuint shader = GL(glCreateShader)(stage);
  GL(glShaderSource)(shader, 1, &source, nullptr);
  GL(glCompileShader)(shader);
  GL(glAttachShader)(program, shader);
}

void draw_triangle(EGLDisplay display) {
  require(GL(eglInitialize)(display, nullptr, nullptr), "eglInitialize failed");
  const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_RED_SIZE, 8,
                           EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  GL(eglChooseConfig)(display, wanted, &config, 1, &count);
  const EGLint size[] = {EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE};
  const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
  EGLSurface surface = GL(eglCreatePbufferSurface)(display, config, size);
  require(GL(eglMakeCurrent)(display, surface, surface, GL(eglCreateContext)(display, config, nullptr, version)),
          "there is no context");

  const GLuint program = GL(glCreateProgram)();
  add_shader(program, GL_VERTEX_SHADER, "attribute vec4 corner; void main() { gl_Position = corner; }");
  add_shader(program, GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(1, 0, 0, 1); }");
  GL(glLinkProgram)(program);
  GL(glUseProgram)(program);
  const float corners[] = {-1, -1, 1, -1, -1, 1};
  GL(glVertexAttribPointer)(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
  GL(glEnableVertexAttribArray)(0);
  GL(glClear)(GL_COLOR_BUFFER_BIT);
  GL(glDrawArrays)(GL_TRIANGLES, 0, 3);
  std::array<std::array<GLubyte, 4>, 64> pixels{};
  GL(glReadPixels)(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  require(pixels.front()[0] == 255 && pixels.back()[0] == 0, "the triangle is wrong");
  std::printf("%s\n", GL(glGetString)(GL_RENDERER));
  GL(eglMakeCurrent)(display, nullptr, nullptr, nullptr);
  GL(eglTerminate)(display);
}

const Scenario kDefault("egl-default", [] { draw_triangle(GL(eglGetDisplay)(EGL_DEFAULT_DISPLAY)); });

const Scenario kSurfaceless("egl-surfaceless", [] {
  draw_triangle(GL(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr));
});

// Mesa lists its software device last.
const Scenario kDevice("egl-device", [] {
  std::array<EGLDeviceEXT, 16> devices{};
  EGLint count = 0;
  reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(find("eglQueryDevicesEXT"))(devices.size(), devices.data(), &count);
  require(count > 0, "EGL has no device");
  draw_triangle(GL(eglGetPlatformDisplay)(EGL_PLATFORM_DEVICE_EXT, devices[count - 1], nullptr));
});

}  // namespace
}  // namespace scoria::test
