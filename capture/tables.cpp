#include "capture/tables.h"

#include <algorithm>
#include <cstring>

#include "core/format/format.h"
#include "core/tasks/scheduler.h"

namespace scoria::capture {
namespace {

// A buffer of which a little changes shares most of its records with its earlier self.
constexpr size_t kBufferChunkBytes = size_t{256} << 10;

Table whole_or_empty(const std::vector<std::optional<uint32_t>>& chunks) {
  Table table;
  for (const std::optional<uint32_t>& chunk : chunks) {
    if (!chunk) return {};
    table.push_back(*chunk);
  }
  return table;
}

template <size_t kBytes>
void copy_texels(const Surface& surface, uint32_t left, uint32_t width, uint32_t y, uint32_t layer, uint32_t samples,
                 uint8_t* to) {
  const size_t bytes = kBytes != 0 ? kBytes : surface.texel_bytes;
  for (uint32_t x = left; x < left + width; ++x) {
    for (uint32_t sample = 0; sample < samples; ++sample, to += bytes) {
      std::memcpy(to, surface.texel(x, y, layer, std::min(sample, surface.samples - 1)), bytes);
    }
  }
}

void copy_line(const Surface surface, const Box& area, uint32_t y, uint32_t layer, uint32_t samples, uint8_t* to) {
  const uint32_t bytes = surface.texel_bytes;
  if (!surface.tiled && !surface.is_sparse() && samples == 1) {
    std::memcpy(to, surface.texel(area[0], y, layer), size_t{area[2]} * bytes);
    return;
  }
  const auto copy = bytes == 2   ? copy_texels<2>
                    : bytes == 4 ? copy_texels<4>
                    : bytes == 8 ? copy_texels<8>
                                 : copy_texels<0>;
  copy(surface, area[0], area[2], y, layer, samples, to);
}

}  // namespace

Image add_image(Writer& writer, const Surface& surface, const Box& area, uint32_t layers, uint32_t samples, Tier tier,
                Hash128* hash) {
  Image image{format_info(surface.format).name, area, layers, samples};
  const size_t line_bytes = size_t{area[2]} * samples * surface.texel_bytes;
  if (line_bytes == 0) return image;
  const uint64_t lines = uint64_t{area[3]} * layers;
  const uint64_t chunk_lines = std::max<size_t>(kChunkBytes / line_bytes, 1);
  std::vector<std::optional<uint32_t>> chunks((lines + chunk_lines - 1) / chunk_lines);
  std::vector<Hash128> hashes(chunks.size());
  parallel_for(static_cast<uint32_t>(chunks.size()), [&](uint32_t chunk, uint32_t) {
    if (hash == nullptr && !writer.accepts(tier)) return;
    const uint64_t first = chunk * chunk_lines;
    Bytes rows(std::min(chunk_lines, lines - first) * line_bytes);
    for (uint64_t i = 0; i * line_bytes < rows.size(); ++i) {
      copy_line(surface, area, static_cast<uint32_t>(area[1] + (first + i) % area[3]),
                static_cast<uint32_t>((first + i) / area[3]), samples, &rows[i * line_bytes]);
    }
    hashes[chunk] = Writer::hash_rows(rows, surface.texel_bytes);
    chunks[chunk] = writer.add_rows(rows, surface.texel_bytes, tier, hashes[chunk]);
  });
  if (hash != nullptr)
    *hash = Hasher().add(surface.format).add(area).add(layers).add(samples).add_range(hashes).finish();
  image.texels = whole_or_empty(chunks);
  return image;
}

Table add_words(Writer& writer, std::span<const std::byte> bytes, Tier tier) {
  std::vector<std::optional<uint32_t>> chunks((bytes.size() + kBufferChunkBytes - 1) / kBufferChunkBytes);
  parallel_for(static_cast<uint32_t>(chunks.size()), [&](uint32_t chunk, uint32_t) {
    const size_t size = std::min(kBufferChunkBytes, bytes.size() - chunk * kBufferChunkBytes);
    Bytes rows((size + 3) / 4 * 4);
    std::memcpy(rows.data(), &bytes[chunk * kBufferChunkBytes], size);
    chunks[chunk] = writer.add_rows(rows, sizeof(uint32_t), tier, Writer::hash_rows(rows, sizeof(uint32_t)));
  });
  return whole_or_empty(chunks);
}

}  // namespace scoria::capture
