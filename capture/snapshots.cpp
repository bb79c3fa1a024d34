#include "capture/snapshots.h"

#include <algorithm>

#include "capture/reader.h"
#include "capture/tables.h"
#include "core/compressed/codec.h"
#include "core/image/image_layout.h"

namespace scoria::capture {
namespace {

bool overlap(Memory a, Memory b) { return a.data() < b.data() + b.size() && b.data() < a.data() + a.size(); }

}  // namespace

Memory memory_of(const Surface& s) {
  if (s.base == nullptr || s.width == 0 || s.height == 0 || s.slices == 0) return {};
  if (s.tiled || s.is_sparse()) return {s.base, bytes_of_slices(s)};
  return {s.base, s.texel(s.width, s.height - 1, s.slices - 1, s.samples - 1)};
}

uint32_t Snapshots::add(const Hash128& hash, FunctionRef<Content()> describe) {
  if (const auto found = contents_.find(hash); found != contents_.end()) return found->second;
  Content content = describe();
  content.id = static_cast<uint32_t>(contents_.size() + 1);
  content.hash = hash.hex();
  contents_.emplace(hash, content.id);
  writer_.add(content);
  return content.id;
}

uint32_t Snapshots::of_bytes(Memory bytes) {
  const Hash128 place = Hasher().add(bytes.data()).add(bytes.size()).finish();
  if (const auto found = buffers_.find(place); found != buffers_.end()) return found->second.content;
  const uint32_t id = add(hash_bytes(bytes.data(), bytes.size()), [&] {
    return Content{.size = bytes.size(), .words = add_words(writer_, bytes, Tier::Inputs)};
  });
  buffers_.emplace(place, Known{bytes, id});
  return id;
}

uint32_t Snapshots::of_texels(const Surface& surface, VkExtent2D size) {
  Hash128 hash;
  const Image image = add_image(writer_, surface, {0, 0, size.width, size.height}, surface.slices, surface.samples,
                                Tier::Inputs, &hash);
  return add(hash, [&] { return Content{.image = image}; });
}

uint32_t Snapshots::of_surface(const Surface& surface, VkExtent2D texels) {
  const FormatInfo& format = format_info(surface.format);
  const VkFormat decoded = texels.width != 0 ? compressed::codec_of(surface.format).decoded : VK_FORMAT_UNDEFINED;
  const bool is_image = find_format(format.name) != nullptr && format.texel_bytes == surface.texel_bytes &&
                        std::max({surface.width, surface.height, surface.slices}) <= kMaxCoordinate;
  if (decoded == VK_FORMAT_UNDEFINED && !is_image) return of_bytes(memory_of(surface));

  const std::array shape = {surface.width, surface.height, surface.slices, surface.samples, surface.row_pitch};
  const Hash128 place =
      Hasher().add(surface.base).add(surface.format).add(shape).add(surface.tiled).add(texels).finish();
  // Rows that the application can see may be written as a buffer is.
  std::unordered_map<Hash128, Known>& known = surface.optimal ? images_ : buffers_;
  if (const auto found = known.find(place); found != known.end()) return found->second.content;
  uint32_t id = 0;
  if (is_image) {
    id = of_texels(surface, {surface.width, surface.height});
  } else {
    const ImageLayout layout({.format = decoded,
                              .extent = {surface.width * format.block_width, surface.height * format.block_height, 1},
                              .layers = surface.slices,
                              .tiled = false});
    std::vector<std::byte> memory(layout.size());
    const Surface rows = layout.surface(memory.data(), VK_IMAGE_ASPECT_COLOR_BIT, 0);
    compressed::decode_region(surface, {}, {surface.width, surface.height, surface.slices}, rows);
    id = of_texels(rows, texels);
  }
  known.emplace(place, Known{memory_of(surface), id});
  return id;
}

void Snapshots::forget(Memory bytes) {
  const auto is_stale = [&](const auto& entry) { return overlap(entry.second.bytes, bytes); };
  if (std::erase_if(buffers_, is_stale) + std::erase_if(images_, is_stale) != 0) ++version_;
}

void Snapshots::forget_buffers() {
  buffers_.clear();
  ++version_;
}

void Snapshots::forget_all() {
  images_.clear();
  forget_buffers();
}

void Snapshots::note_writer(Memory bytes, const std::string& command) {
  if (bytes.empty()) return;
  const std::byte* const end = bytes.data() + bytes.size();
  for (const std::byte* cut : {bytes.data(), end}) {
    auto across = writes_.lower_bound(cut);
    if (across == writes_.begin()) continue;
    --across;
    if (across->second.end <= cut) continue;
    writes_.emplace(cut, across->second);
    across->second.end = cut;
  }
  writes_.erase(writes_.lower_bound(bytes.data()), writes_.lower_bound(end));
  writes_.emplace(bytes.data(), Write{end, ++writes_so_far_, command});
}

std::string Snapshots::writer_of(std::span<const Memory> ranges) const {
  const Write* last = nullptr;
  for (const Memory bytes : ranges) {
    for (auto write = std::make_reverse_iterator(writes_.lower_bound(bytes.data() + bytes.size()));
         write != writes_.rend() && write->second.end > bytes.data(); ++write) {
      if (last == nullptr || write->second.time > last->time) last = &write->second;
    }
  }
  return last != nullptr ? last->command : "";
}

}  // namespace scoria::capture
