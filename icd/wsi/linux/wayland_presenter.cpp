#include "icd/wsi/linux/wayland_presenter.h"

#include <algorithm>
#include <array>
#include <list>
#include <string_view>
#include <vector>

#include "core/common/error.h"
#include "core/image/transfer.h"
#include "core/os/memory_file.h"
#include "icd/wsi/linux/wayland_library.h"

namespace scoria::icd {
namespace {

// A compositor holds the frame on show, and may hold one more for a parent surface or for scan-out.
constexpr size_t kMaxFrames = 4;

template <typename T>
T* created(T* object) {
  if (!object) throw std::bad_alloc();
  return object;
}

// The protocol header's own functions would link the driver to the library, so requests are sent by opcode.
template <typename... Arguments>
void request(wl_proxy* target, uint32_t opcode, Arguments... arguments) {
  wayland().proxy_marshal_flags(target, opcode, nullptr, wayland().proxy_get_version(target), 0, arguments...);
}

// For a request whose first argument is the new object, which joins the event queue of `parent`.
template <typename... Arguments>
wl_proxy* construct(wl_proxy* parent, uint32_t opcode, const wl_interface* interface, Arguments... arguments) {
  const uint32_t version = wayland().proxy_get_version(parent);
  return created(wayland().proxy_marshal_flags(parent, opcode, interface, version, 0, nullptr, arguments...));
}

template <typename Listener>
void listen(wl_proxy* proxy, const Listener& listener, void* data) {
  wayland().proxy_add_listener(proxy, reinterpret_cast<void (**)()>(const_cast<Listener*>(&listener)), data);
}

template <uint32_t kOpcode>
void destroy_on_both_sides(wl_proxy* proxy) {
  request(proxy, kOpcode);
  wayland().proxy_destroy(proxy);
}

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Its objects have an event queue of their own, so that neither side runs the other's listeners.
class WaylandPresenter : public Presenter {
 public:
  WaylandPresenter(wl_display* display, wl_surface* surface, VkFormat format, VkExtent2D extent, bool opaque)
      : display_(display),
        surface_(reinterpret_cast<wl_proxy*>(surface)),
        shm_format_(opaque ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888),
        rows_{.format = format, .width = extent.width, .height = extent.height},
        events_(created(wayland().display_create_queue(display)), wayland().event_queue_destroy),
        shm_(bind_shm()) {
    rows_.texel_bytes = 4;
    rows_.row_pitch = rows_.width * rows_.texel_bytes;
    rows_.slice_pitch = uint64_t{rows_.row_pitch} * rows_.height;
    add_frame();
  }

  bool must_present_in_call() const override { return true; }

  // A headless compositor makes up a rate too, but has no keyboard, pointer or touch screen.
  double refresh_rate() const override {
    static constexpr wl_seat_listener kSeat = {
        [](void* devices, wl_seat*, uint32_t capabilities) { *static_cast<uint32_t*>(devices) |= capabilities; }};
    static constexpr wl_output_listener kOutput = {
        [](void*, wl_output*, int32_t, int32_t, int32_t, int32_t, int32_t, const char*, const char*, int32_t) {},
        [](void* highest, wl_output*, uint32_t flags, int32_t, int32_t, int32_t millihertz) {
          int32_t& known = *static_cast<int32_t*>(highest);
          if (flags & WL_OUTPUT_MODE_CURRENT) known = std::max(known, millihertz);
        }};
    uint32_t devices = 0;
    int32_t millihertz = 0;
    const std::vector<Owned<wl_proxy>> seats = bind_all(wayland().seat_interface);
    for (const Owned<wl_proxy>& seat : seats) listen(seat.get(), kSeat, &devices);
    const std::vector<Owned<wl_proxy>> outputs = bind_all(wayland().output_interface);
    for (const Owned<wl_proxy>& output : outputs) listen(output.get(), kOutput, &millihertz);
    return devices != 0 && round_trip() ? millihertz / 1000.0 : 0;
  }

  VkResult present(const Surface& image) override {
    Frame* frame = free_frame();
    if (!frame) return VK_ERROR_SURFACE_LOST_KHR;
    rows_.base = frame->memory->data();
    copy_region(image, {}, rows_, {}, {rows_.width, rows_.height, 1});
    frame->held = true;
    request(surface_, WL_SURFACE_ATTACH, frame->buffer.get(), 0, 0);
    request(surface_, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    request(surface_, WL_SURFACE_COMMIT);
    wayland().display_flush(display_);
    return wayland().display_get_error(display_) == 0 ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
  }

 private:
  struct Frame {
    std::unique_ptr<MemoryFile> memory;
    Owned<wl_proxy> buffer;
    bool held = false;  // by the compositor
  };

  bool round_trip() const { return wayland().display_roundtrip_queue(display_, events_.get()) >= 0; }

  // Version 1 of each global with this interface. Their events come with the next round trip.
  std::vector<Owned<wl_proxy>> bind_all(const wl_interface* interface) const {
    struct Search {
      std::string_view wanted;
      std::array<uint32_t, 16> names{};
      size_t count = 0;
    } search{interface->name};
    static constexpr wl_registry_listener kListener = {
        [](void* data, wl_registry*, uint32_t name, const char* offered, uint32_t) {
          Search& found = *static_cast<Search*>(data);
          if (offered == found.wanted && found.count < found.names.size()) found.names[found.count++] = name;
        },
        [](void*, wl_registry*, uint32_t) {}};
    const Owned<void> wrapper(created(wayland().proxy_create_wrapper(display_)), wayland().proxy_wrapper_destroy);
    auto* display = static_cast<wl_proxy*>(wrapper.get());
    wayland().proxy_set_queue(display, events_.get());
    const Owned<wl_proxy> registry(construct(display, WL_DISPLAY_GET_REGISTRY, wayland().registry_interface),
                                   wayland().proxy_destroy);
    listen(registry.get(), kListener, &search);
    if (!round_trip()) throw Error(VK_ERROR_SURFACE_LOST_KHR, "the connection to the Wayland compositor is broken");

    constexpr uint32_t kVersion = 1;
    std::vector<Owned<wl_proxy>> bound;
    bound.reserve(search.count);
    for (size_t i = 0; i < search.count; ++i) {
      bound.emplace_back(created(wayland().proxy_marshal_flags(registry.get(), WL_REGISTRY_BIND, interface, kVersion, 0,
                                                               search.names[i], interface->name, kVersion, nullptr)),
                         wayland().proxy_destroy);
    }
    return bound;
  }

  Owned<wl_proxy> bind_shm() const {
    std::vector<Owned<wl_proxy>> found = bind_all(wayland().shm_interface);
    if (found.empty()) throw Error(VK_ERROR_SURFACE_LOST_KHR, "the Wayland compositor does not offer wl_shm");
    return std::move(found[0]);
  }

  Frame& add_frame() {
    static constexpr wl_buffer_listener kListener = {
        [](void* frame, wl_buffer*) { static_cast<Frame*>(frame)->held = false; }};
    auto memory = MemoryFile::create("scoria-frame", rows_.slice_pitch);
    const Owned<wl_proxy> pool(construct(shm_.get(), WL_SHM_CREATE_POOL, wayland().shm_pool_interface,
                                         memory->descriptor(), static_cast<int32_t>(rows_.slice_pitch)),
                               destroy_on_both_sides<WL_SHM_POOL_DESTROY>);
    Owned<wl_proxy> buffer(construct(pool.get(), WL_SHM_POOL_CREATE_BUFFER, wayland().buffer_interface, 0, rows_.width,
                                     rows_.height, rows_.row_pitch, shm_format_),
                           destroy_on_both_sides<WL_BUFFER_DESTROY>);
    frames_.push_back({std::move(memory), std::move(buffer)});
    listen(frames_.back().buffer.get(), kListener, &frames_.back());
    return frames_.back();
  }

  // Null when the connection is broken. A frame is added only once the compositor has seen every commit.
  Frame* free_frame() {
    for (bool caught_up = false;; caught_up = true) {
      const auto frame = std::ranges::find(frames_, false, &Frame::held);
      if (frame != frames_.end()) return &*frame;
      if (caught_up && frames_.size() < kMaxFrames) return &add_frame();
      const bool connected = caught_up ? wayland().display_dispatch_queue(display_, events_.get()) >= 0 : round_trip();
      if (!connected) return nullptr;
    }
  }

  wl_display* display_;
  wl_proxy* surface_;
  uint32_t shm_format_;
  Surface rows_;
  Owned<wl_event_queue> events_;
  Owned<wl_proxy> shm_;
  std::list<Frame> frames_;  // listeners hold their addresses
};

}  // namespace

std::unique_ptr<Presenter> make_wayland_presenter(wl_display* display, wl_surface* surface, VkFormat format,
                                                  VkExtent2D extent, bool opaque) {
  return std::make_unique<WaylandPresenter>(display, surface, format, extent, opaque);
}

}  // namespace scoria::icd
