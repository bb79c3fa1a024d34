// Sends frames to an X window: through shared memory when the server is local, else over the connection.
#pragma once

#include "icd/wsi/linux/xcb_library.h"
#include "icd/wsi/window.h"

namespace scoria::icd {

// `format` is the pixel layout of the window's visual, and `depth` the window's.
std::unique_ptr<Presenter> make_x11_presenter(xcb_connection_t* connection, xcb_window_t window, uint8_t depth,
                                              VkFormat format, VkExtent2D extent);

}  // namespace scoria::icd
