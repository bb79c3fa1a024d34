#include "icd/wsi/linux/wayland_library.h"

#include "icd/wsi/linux/shared_library.h"

namespace scoria::icd {
namespace {

WaylandLibrary load_wayland() {
  WaylandLibrary symbols;
  bool complete = true;
  void* library = open_library("libwayland-client.so.0");
#define SCORIA_FIND(name) complete &= find_symbol(library, "wl_" #name, symbols.name);
  SCORIA_WAYLAND_FUNCTIONS(SCORIA_FIND)
  SCORIA_WAYLAND_INTERFACES(SCORIA_FIND)
#undef SCORIA_FIND
  if (!complete) throw MissingLibrary("libwayland-client.so.0, version 1.20 or newer");
  return symbols;
}

}  // namespace

const WaylandLibrary& wayland() {
  static const WaylandLibrary symbols = load_wayland();
  return symbols;
}

}  // namespace scoria::icd
