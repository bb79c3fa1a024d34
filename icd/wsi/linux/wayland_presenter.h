// Sends frames to a Wayland surface in wl_shm buffers.
#pragma once

#include "icd/wsi/window.h"

struct wl_display;
struct wl_surface;

namespace scoria::icd {

// Frames are 8-bit BGRA, which every compositor takes. Unless `opaque`, their alpha is premultiplied.
std::unique_ptr<Presenter> make_wayland_presenter(wl_display* display, wl_surface* surface, VkFormat format,
                                                  VkExtent2D extent, bool opaque);

}  // namespace scoria::icd
