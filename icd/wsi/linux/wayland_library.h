// The functions of libwayland-client, which is opened on first use so that the driver loads without it.
#pragma once

#include <wayland-client.h>

namespace scoria::icd {

#define SCORIA_WAYLAND_FUNCTIONS(X) \
  X(display_create_queue)           \
  X(display_dispatch_queue)         \
  X(display_flush)                  \
  X(display_get_error)              \
  X(display_roundtrip_queue)        \
  X(event_queue_destroy)            \
  X(proxy_add_listener)             \
  X(proxy_create_wrapper)           \
  X(proxy_destroy)                  \
  X(proxy_get_version)              \
  X(proxy_marshal_flags)            \
  X(proxy_set_queue)                \
  X(proxy_wrapper_destroy)

#define SCORIA_WAYLAND_INTERFACES(X) \
  X(buffer_interface)                \
  X(output_interface)                \
  X(registry_interface)              \
  X(seat_interface)                  \
  X(shm_interface)                   \
  X(shm_pool_interface)

struct WaylandLibrary {
#define SCORIA_DECLARE(name) decltype(&wl_##name) name = nullptr;  // NOLINT(bugprone-macro-parentheses)
  SCORIA_WAYLAND_FUNCTIONS(SCORIA_DECLARE)
  SCORIA_WAYLAND_INTERFACES(SCORIA_DECLARE)
#undef SCORIA_DECLARE
};

// Throws MissingLibrary.
const WaylandLibrary& wayland();

}  // namespace scoria::icd
