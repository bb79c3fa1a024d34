// The functions of the X libraries, which are opened on first use so that the driver loads without them.
#pragma once

#include <xcb/randr.h>
#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <cstdlib>
#include <memory>

struct _XDisplay;  // NOLINT(bugprone-reserved-identifier): Xlib's name

namespace scoria::icd {

#define SCORIA_XCB_FUNCTIONS(X)     \
  X(create_gc_checked)              \
  X(depth_next)                     \
  X(depth_visuals)                  \
  X(discard_reply)                  \
  X(flush)                          \
  X(free_gc_checked)                \
  X(generate_id)                    \
  X(get_extension_data)             \
  X(get_file_descriptor)            \
  X(get_geometry)                   \
  X(get_geometry_reply)             \
  X(get_maximum_request_length)     \
  X(get_setup)                      \
  X(get_window_attributes)          \
  X(get_window_attributes_reply)    \
  X(put_image_checked)              \
  X(request_check)                  \
  X(screen_allowed_depths_iterator) \
  X(screen_next)                    \
  X(setup_pixmap_formats)           \
  X(setup_roots_iterator)

#define SCORIA_XCB_SHM_FUNCTIONS(X) \
  X(shm_attach_fd_checked)          \
  X(shm_detach_checked)             \
  X(shm_put_image_checked)          \
  X(shm_query_version)              \
  X(shm_query_version_reply)

#define SCORIA_XCB_RANDR_FUNCTIONS(X)         \
  X(randr_get_crtc_info)                      \
  X(randr_get_crtc_info_reply)                \
  X(randr_get_screen_resources_current)       \
  X(randr_get_screen_resources_current_crtcs) \
  X(randr_get_screen_resources_current_modes) \
  X(randr_get_screen_resources_current_reply)

struct XcbLibrary {
#define SCORIA_DECLARE(name) decltype(&xcb_##name) name = nullptr;  // NOLINT(bugprone-macro-parentheses)
  SCORIA_XCB_FUNCTIONS(SCORIA_DECLARE)
  SCORIA_XCB_SHM_FUNCTIONS(SCORIA_DECLARE)
  SCORIA_XCB_RANDR_FUNCTIONS(SCORIA_DECLARE)
#undef SCORIA_DECLARE
  xcb_extension_t* shm_extension = nullptr;    // null, as are the shm functions, without libxcb-shm
  xcb_extension_t* randr_extension = nullptr;  // likewise
};

// Both throw MissingLibrary.
const XcbLibrary& xcb();
xcb_connection_t* connection_of(_XDisplay* display);

struct FreeReply {
  void operator()(void* reply) const { std::free(reply); }
};

template <typename Reply>
using XcbReply = std::unique_ptr<Reply, FreeReply>;

// Null after an error, which is kept from the application's event queue.
template <typename Reply, typename Cookie>
XcbReply<Reply> await_reply(xcb_connection_t* connection, Cookie cookie,
                            Reply* (*receive)(xcb_connection_t*, Cookie, xcb_generic_error_t**)) {
  xcb_generic_error_t* error = nullptr;
  XcbReply<Reply> reply(receive(connection, cookie, &error));
  std::free(error);
  return reply;
}

}  // namespace scoria::icd
