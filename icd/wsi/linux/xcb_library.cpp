#include "icd/wsi/linux/xcb_library.h"

#include "icd/wsi/linux/shared_library.h"

namespace scoria::icd {
namespace {

XcbLibrary load_xcb() {
  XcbLibrary functions;
  bool complete = true;
#define SCORIA_FIND(name) complete &= find_symbol(library, "xcb_" #name, functions.name);
  void* library = open_library("libxcb.so.1");
  SCORIA_XCB_FUNCTIONS(SCORIA_FIND)
  if (!complete) throw MissingLibrary("libxcb.so.1");
  library = open_library("libxcb-shm.so.0");
  SCORIA_XCB_SHM_FUNCTIONS(SCORIA_FIND)
  if (complete) find_symbol(library, "xcb_shm_id", functions.shm_extension);
  complete = true;
  library = open_library("libxcb-randr.so.0");
  SCORIA_XCB_RANDR_FUNCTIONS(SCORIA_FIND)
#undef SCORIA_FIND
  if (complete) find_symbol(library, "xcb_randr_id", functions.randr_extension);
  return functions;
}

}  // namespace

const XcbLibrary& xcb() {
  static const XcbLibrary functions = load_xcb();
  return functions;
}

xcb_connection_t* connection_of(_XDisplay* display) {
  static void* const library = open_library("libX11-xcb.so.1");
  xcb_connection_t* (*get_connection)(_XDisplay*) = nullptr;
  if (!find_symbol(library, "XGetXCBConnection", get_connection)) throw MissingLibrary("libX11-xcb.so.1");
  return get_connection(display);
}

}  // namespace scoria::icd
