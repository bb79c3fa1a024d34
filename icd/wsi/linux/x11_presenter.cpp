#include "icd/wsi/linux/x11_presenter.h"

#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <span>

#include "core/base/log.h"
#include "core/format/format.h"
#include "core/image/transfer.h"
#include "core/os/host_limits.h"

namespace scoria::icd {
namespace {

// Requests are sent in their checked form and then forgotten, so that an error does not reach the application, where
// Xlib would end the process.
void ignore_errors(xcb_connection_t* connection, xcb_void_cookie_t cookie) {
  xcb().discard_reply(connection, cookie.sequence);
}

bool server_takes_memory_files(xcb_connection_t* connection) {
  // Passing a descriptor over any other kind of socket breaks the connection.
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  if (getsockname(xcb().get_file_descriptor(connection), reinterpret_cast<sockaddr*>(&address), &size) != 0 ||
      address.ss_family != AF_UNIX || !xcb().shm_extension) {
    return false;
  }
  const xcb_query_extension_reply_t* extension = xcb().get_extension_data(connection, xcb().shm_extension);
  if (!extension || !extension->present) return false;
  const auto version = await_reply(connection, xcb().shm_query_version(connection), xcb().shm_query_version_reply);
  return version && (version->major_version > 1 || version->minor_version >= 2);
}

// That of the fastest monitor in use. The modes of a server without one, such as Xvfb, have no clock.
double highest_refresh_rate(xcb_connection_t* connection, xcb_window_t window) {
  const XcbLibrary& x = xcb();
  const auto* extension = x.randr_extension ? x.get_extension_data(connection, x.randr_extension) : nullptr;
  if (!extension || !extension->present) return 0;
  const auto screen = await_reply(connection, x.randr_get_screen_resources_current(connection, window),
                                  x.randr_get_screen_resources_current_reply);
  if (!screen) return 0;
  const std::span modes(x.randr_get_screen_resources_current_modes(screen.get()), screen->num_modes);
  double hertz = 0;
  for (const xcb_randr_crtc_t id :
       std::span(x.randr_get_screen_resources_current_crtcs(screen.get()), screen->num_crtcs)) {
    const auto crtc = await_reply(connection, x.randr_get_crtc_info(connection, id, screen->config_timestamp),
                                  x.randr_get_crtc_info_reply);
    const auto mode = crtc ? std::ranges::find(modes, crtc->mode, &xcb_randr_mode_info_t::id) : modes.end();
    if (mode == modes.end() || mode->htotal == 0 || mode->vtotal == 0) continue;
    hertz = std::max(hertz, static_cast<double>(mode->dot_clock) / mode->htotal / mode->vtotal);
  }
  return hertz;
}

// Memory that the server maps too.
class SharedSegment {
 public:
  // `data()` is null if sharing is not possible.
  SharedSegment(xcb_connection_t* connection, size_t bytes) : connection_(connection), bytes_(bytes) {
    const bool possible = file_size_allowed(bytes) && server_takes_memory_files(connection);
    const int file = possible ? memfd_create("scoria-frames", MFD_CLOEXEC) : -1;
    if (file < 0) return;
    void* mapping = ftruncate(file, static_cast<off_t>(bytes)) == 0
                        ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                        : MAP_FAILED;
    if (mapping == MAP_FAILED) {
      close(file);
      return;
    }
    id_ = xcb().generate_id(connection);
    // The request closes the file.
    const xcb_void_cookie_t attached = xcb().shm_attach_fd_checked(connection, id_, file, /*read_only=*/1);
    if (XcbReply<xcb_generic_error_t>(xcb().request_check(connection, attached))) {
      munmap(mapping, bytes);
    } else {
      data_ = static_cast<std::byte*>(mapping);
    }
  }

  ~SharedSegment() {
    if (!data_) return;
    ignore_errors(connection_, xcb().shm_detach_checked(connection_, id_));
    xcb().flush(connection_);
    munmap(data_, bytes_);
  }

  SharedSegment(const SharedSegment&) = delete;
  SharedSegment& operator=(const SharedSegment&) = delete;

  std::byte* data() const { return data_; }
  xcb_shm_seg_t id() const { return id_; }

 private:
  xcb_connection_t* connection_;
  size_t bytes_;
  std::byte* data_ = nullptr;
  xcb_shm_seg_t id_ = 0;
};

// Each frame is followed by a request for the window's size, whose reply is read one frame later. That reply shows
// both a resize and that the server has read the frame, so two shared frames do, and the server copies one while the
// next is rendered.
class X11Presenter : public Presenter {
 public:
  X11Presenter(xcb_connection_t* connection, xcb_window_t window, uint8_t depth, VkFormat format, VkExtent2D extent)
      : connection_(connection),
        window_(window),
        depth_(depth),
        rows_(frame_layout(format, extent)),
        shared_(connection, 2 * rows_.slice_pitch),
        unshared_(shared_.data() ? 0 : rows_.slice_pitch),
        context_(xcb().generate_id(connection)) {
    rows_.base = shared_.data() ? shared_.data() : unshared_.data();
    rows_.slices = shared_.data() ? 2 : 1;
    const uint32_t no_exposures = 0;
    ignore_errors(connection,
                  xcb().create_gc_checked(connection, context_, window, XCB_GC_GRAPHICS_EXPOSURES, &no_exposures));
    log_message(LogLevel::Info, "X11 frames go through %s", shared_.data() ? "shared memory" : "the connection");
  }

  ~X11Presenter() override {
    await_previous_frame();
    ignore_errors(connection_, xcb().free_gc_checked(connection_, context_));
    xcb().flush(connection_);
  }

  X11Presenter(const X11Presenter&) = delete;
  X11Presenter& operator=(const X11Presenter&) = delete;

  double refresh_rate() const override { return highest_refresh_rate(connection_, window_); }

  VkResult present(const Surface& image) override {
    frame_ = (frame_ + 1) % rows_.slices;
    copy_region(image, {}, rows_, {0, 0, frame_}, {rows_.width, rows_.height, 1});
    const VkResult result = await_previous_frame();
    if (shared_.data()) {
      send_shared();
    } else {
      send_rows();
    }
    geometry_ = xcb().get_geometry(connection_, window_);
    return xcb().flush(connection_) > 0 ? result : VK_ERROR_SURFACE_LOST_KHR;
  }

 private:
  static Surface frame_layout(VkFormat format, VkExtent2D extent) {
    Surface rows = {.format = format, .width = extent.width, .height = extent.height};
    rows.texel_bytes = format_info(format).texel_bytes;
    rows.row_pitch = (rows.width * rows.texel_bytes + 3) & ~3u;
    rows.slice_pitch = uint64_t{rows.row_pitch} * rows.height;
    return rows;
  }

  VkResult await_previous_frame() {
    if (!geometry_) return VK_SUCCESS;
    const auto geometry = await_reply(connection_, *geometry_, xcb().get_geometry_reply);
    geometry_.reset();
    if (!geometry) return VK_ERROR_SURFACE_LOST_KHR;
    return geometry->width == rows_.width && geometry->height == rows_.height ? VK_SUCCESS : VK_ERROR_OUT_OF_DATE_KHR;
  }

  void send_shared() const {
    const auto width = static_cast<uint16_t>(rows_.width);
    const auto height = static_cast<uint16_t>(rows_.height);
    const auto offset = static_cast<uint32_t>(frame_ * rows_.slice_pitch);
    ignore_errors(connection_,
                  xcb().shm_put_image_checked(connection_, window_, context_, width, height, 0, 0, width, height, 0, 0,
                                              depth_, XCB_IMAGE_FORMAT_Z_PIXMAP, 0, shared_.id(), offset));
  }

  void send_rows() const {
    constexpr uint64_t kHeaderWords = 8;
    const uint64_t request_words = xcb().get_maximum_request_length(connection_);
    if (request_words <= kHeaderWords) return;  // the connection is broken
    const auto step = static_cast<uint32_t>(
        std::clamp<uint64_t>((request_words - kHeaderWords) * 4 / rows_.row_pitch, 1, rows_.height));
    for (uint32_t y = 0; y < rows_.height; y += step) {
      const uint32_t count = std::min(step, rows_.height - y);
      ignore_errors(connection_,
                    xcb().put_image_checked(connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window_, context_,
                                            static_cast<uint16_t>(rows_.width), static_cast<uint16_t>(count), 0,
                                            static_cast<int16_t>(y), 0, depth_, count * rows_.row_pitch,
                                            reinterpret_cast<const uint8_t*>(rows_.texel(0, y))));
    }
  }

  xcb_connection_t* connection_;
  xcb_window_t window_;
  uint8_t depth_;
  Surface rows_;  // a slice for each frame
  SharedSegment shared_;
  std::vector<std::byte> unshared_;
  xcb_gcontext_t context_;
  uint32_t frame_ = 0;
  std::optional<xcb_get_geometry_cookie_t> geometry_;
};

}  // namespace

std::unique_ptr<Presenter> make_x11_presenter(xcb_connection_t* connection, xcb_window_t window, uint8_t depth,
                                              VkFormat format, VkExtent2D extent) {
  return std::make_unique<X11Presenter>(connection, window, depth, format, extent);
}

}  // namespace scoria::icd
