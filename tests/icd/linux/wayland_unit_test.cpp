// The Wayland presenter, against a small compositor on a thread of the test.
#include <gtest/gtest.h>
#include <sys/socket.h>
#include <wayland-client.h>
#include <wayland-server.h>

#include <array>
#include <atomic>
#include <mutex>
#include <numeric>
#include <thread>

#include "icd/wsi/linux/wayland_presenter.h"

namespace scoria::icd {
namespace {

constexpr VkExtent2D kExtent = {37, 22};

std::vector<uint32_t> picture(uint32_t frame) {
  std::vector<uint32_t> pixels(size_t{kExtent.width} * kExtent.height);
  std::iota(pixels.begin(), pixels.end(), frame << 16);
  return pixels;
}

// Keeps each buffer until the next commit, and reads it only then: a buffer reused too early shows the wrong frame.
class Compositor {
 public:
  struct Frame {
    uint32_t format;
    std::vector<uint32_t> pixels;
  };

  explicit Compositor(int socket) {
    wl_display_init_shm(display_);
    wl_global_create(display_, &wl_compositor_interface, 1, this, bind);
    wl_global_create(display_, &wl_output_interface, 1, this, bind_output);
    wl_global_create(display_, &wl_seat_interface, 1, this, bind_seat);
    wl_client_create(display_, socket);
    thread_ = std::thread([this] {
      while (!stopping_) {
        wl_event_loop_dispatch(wl_display_get_event_loop(display_), 5);
        wl_display_flush_clients(display_);
      }
    });
  }

  ~Compositor() {
    stopping_ = true;
    thread_.join();
    wl_display_destroy_clients(display_);
    wl_display_destroy(display_);
  }

  std::vector<Frame> replaced_frames() {
    const std::lock_guard lock(mutex_);
    return replaced_;
  }

  std::atomic<uint32_t> input_devices = 0;

 private:
  static void bind_output(wl_client* client, void*, uint32_t, uint32_t id) {
    wl_resource* output = wl_resource_create(client, &wl_output_interface, 1, id);
    wl_output_send_mode(output, 0, 800, 600, 144000);
    wl_output_send_mode(output, WL_OUTPUT_MODE_CURRENT, 640, 480, 75000);
  }

  static void bind_seat(wl_client* client, void* self, uint32_t, uint32_t id) {
    wl_seat_send_capabilities(wl_resource_create(client, &wl_seat_interface, 1, id),
                              static_cast<Compositor*>(self)->input_devices);
  }

  static Compositor& of(wl_resource* resource) {
    return *static_cast<Compositor*>(wl_resource_get_user_data(resource));
  }

  static void bind(wl_client* client, void* self, uint32_t, uint32_t id) {
    static const struct wl_compositor_interface kRequests = {.create_surface = create_surface};
    wl_resource_set_implementation(wl_resource_create(client, &wl_compositor_interface, 1, id), &kRequests, self,
                                   nullptr);
  }

  static void create_surface(wl_client* client, wl_resource* compositor, uint32_t id) {
    static const struct wl_surface_interface kRequests = {
        .destroy = [](wl_client*, wl_resource* surface) { wl_resource_destroy(surface); },
        .attach = [](wl_client*, wl_resource* surface, wl_resource* buffer, int32_t,
                     int32_t) { of(surface).attached_ = buffer; },
        .damage = [](wl_client*, wl_resource*, int32_t, int32_t, int32_t, int32_t) {},
        .commit = [](wl_client*, wl_resource* surface) { of(surface).commit(); }};
    wl_resource_set_implementation(wl_resource_create(client, &wl_surface_interface, 1, id), &kRequests,
                                   &of(compositor), nullptr);
  }

  void commit() {
    wl_resource* previous = std::exchange(shown_, attached_);
    if (!previous) return;
    wl_shm_buffer* buffer = wl_shm_buffer_get(previous);
    const auto* words = static_cast<const uint32_t*>(wl_shm_buffer_get_data(buffer));
    const int count = wl_shm_buffer_get_stride(buffer) / 4 * wl_shm_buffer_get_height(buffer);
    const std::lock_guard lock(mutex_);
    replaced_.push_back({wl_shm_buffer_get_format(buffer), {words, words + count}});
    wl_buffer_send_release(previous);
  }

  wl_display* display_ = wl_display_create();
  wl_resource* attached_ = nullptr;
  wl_resource* shown_ = nullptr;
  std::mutex mutex_;
  std::vector<Frame> replaced_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

// The parameter says whether the frames are opaque.
class WaylandPresentation : public ::testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    std::array<int, 2> ends{};
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), 0);
    compositor_ = std::make_unique<Compositor>(ends[0]);
    display_ = wl_display_connect_to_fd(ends[1]);
    static const wl_registry_listener kListener = {
        [](void* surface, wl_registry* registry, uint32_t name, const char* interface, uint32_t) {
          if (std::string_view(interface) != "wl_compositor") return;
          auto* factory = static_cast<wl_compositor*>(wl_registry_bind(registry, name, &wl_compositor_interface, 1));
          *static_cast<wl_surface**>(surface) = wl_compositor_create_surface(factory);
          wl_compositor_destroy(factory);
        }};
    wl_registry* registry = wl_display_get_registry(display_);
    wl_registry_add_listener(registry, &kListener, static_cast<void*>(&surface_));
    wl_display_roundtrip(display_);
    wl_registry_destroy(registry);
    ASSERT_NE(surface_, nullptr);
    presenter_ = make_wayland_presenter(display_, surface_, VK_FORMAT_B8G8R8A8_UNORM, kExtent, GetParam());
  }

  void TearDown() override {
    presenter_.reset();
    if (surface_) wl_surface_destroy(surface_);
    if (display_) wl_display_disconnect(display_);
  }

  VkResult present(uint32_t frame) {
    std::vector<uint32_t> pixels = picture(frame);
    Surface image = {.format = VK_FORMAT_B8G8R8A8_UNORM, .width = kExtent.width, .height = kExtent.height};
    image.base = reinterpret_cast<std::byte*>(pixels.data());
    image.texel_bytes = 4;
    image.row_pitch = kExtent.width * 4;
    return presenter_->present(image);
  }

  std::unique_ptr<Compositor> compositor_;
  wl_display* display_ = nullptr;
  std::unique_ptr<Presenter> presenter_;

 private:
  wl_surface* surface_ = nullptr;
};

TEST_P(WaylandPresentation, EachFrameStaysIntactUntilItIsReleased) {
  constexpr uint32_t kFrames = 10;
  for (uint32_t frame = 0; frame <= kFrames; ++frame) ASSERT_EQ(present(frame), VK_SUCCESS);
  ASSERT_GE(wl_display_roundtrip(display_), 0);
  const auto frames = compositor_->replaced_frames();
  ASSERT_EQ(frames.size(), kFrames);
  for (uint32_t frame = 0; frame < kFrames; ++frame) {
    EXPECT_EQ(frames[frame].format, GetParam() ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
    EXPECT_EQ(frames[frame].pixels, picture(frame));
  }
}

TEST_P(WaylandPresentation, TheSurfaceIsLostWithTheCompositor) {
  ASSERT_EQ(present(0), VK_SUCCESS);
  compositor_.reset();
  EXPECT_EQ(present(1), VK_ERROR_SURFACE_LOST_KHR);
}

TEST_P(WaylandPresentation, OnlyACompositorWithInputDevicesHasARefreshRate) {
  EXPECT_EQ(presenter_->refresh_rate(), 0);
  compositor_->input_devices = WL_SEAT_CAPABILITY_KEYBOARD;
  EXPECT_EQ(presenter_->refresh_rate(), 75);
}

INSTANTIATE_TEST_SUITE_P(Opaque, WaylandPresentation, ::testing::Bool());

}  // namespace
}  // namespace scoria::icd
