#include "shader_jit/texel/texel_memory.h"

#include <algorithm>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

// Hardware scatters are slow, and lack the narrow sizes. Neighbouring lanes mostly write neighbouring texels, in the
// tiled layout as in the linear one, so those go in pairs.
void scatter_vector(const FormatInfo& format, Val base, Val offsets, const TexelWords& words, Val mask) {
  const uint32_t lanes = offsets.lanes();
  const uint32_t bytes = format.texel_bytes;
  const Type offset_type = offsets.type().element();
  const Val saved_offsets = stack_memory(offsets.type().bytes());
  const Val saved_texels = stack_memory(size_t{lanes} * bytes);
  store(saved_offsets, offsets);
  store(saved_texels, pack_texels(format, words));
  const auto copy = [&](Val lane, uint32_t texels) {
    const Val offset = load_volatile(offset_type, saved_offsets + lane * offset_type.bytes());
    store(base + offset, load_volatile(packed_type(format, texels), saved_texels + lane * bytes));
  };

  const Val pair_starts = shuffle(offsets, lanes, [](int lane) { return lane & ~1; });
  const Val paired = offsets == pair_starts + (lane_indices(offsets.type()) & 1) * bytes;
  when(
      all(paired & mask),
      [&] {
        for (uint32_t lane = 0; lane < lanes; lane += 2) copy(constant(kU32, lane), 2);
      },
      [&] { for_each_lane(mask, [&](Val lane) { copy(lane, 1); }); });
}

}  // namespace

TexelWords gather_texels(const FormatInfo& format, Val base, Val offsets) {
  if (!offsets.is_vector()) return gather_texels_compactly(format, base, offsets);
  TexelWords words = load_records(kU32, base, offsets, texel_words(format));
  std::fill(words.begin() + texel_words(format), words.end(), Val());
  return words;
}

TexelWords gather_texels_compactly(const FormatInfo& format, Val base, Val offsets) {
  TexelWords words;
  for (uint32_t i = 0; i < texel_words(format); ++i) words[i] = compact_gather(kU32, base + i * 4, offsets);
  return words;
}

std::pair<TexelWords, TexelWords> gather_texel_pairs(const FormatInfo& format, Val base, Val offsets) {
  const uint32_t bytes = format.texel_bytes;
  const std::array<Val, 4> words = load_records(kU32, base, offsets, std::max(bytes / 2, 1u));
  if (bytes == 8) return {{words[0], words[1]}, {words[2], words[3]}};
  return {{words[0]}, {bytes == 4 ? words[1] : words[0] >> (8 * bytes)}};
}

void scatter_texels(const FormatInfo& format, Val base, Val offsets, const TexelWords& words, Val mask) {
  const uint32_t lanes = mask.lanes();
  const uint32_t count = std::min(lanes, kLanes);
  for (uint32_t first = 0; first < lanes; first += count) {
    const auto part = [&](Val value) { return slice(broadcast(value, lanes), first, count); };
    TexelWords part_words;
    for (uint32_t i = 0; i < texel_words(format); ++i) part_words[i] = part(words[i]);
    scatter_vector(format, base, part(offsets), part_words, part(mask));
  }
}

Type packed_type(const FormatInfo& format, uint32_t texels) {
  return unsigned_type(std::min(format.texel_bytes * 8u, 32u))[texels * texel_words(format)];
}

TexelWords unpack_texels(const FormatInfo& format, Val packed) {
  const uint32_t count = texel_words(format);
  if (count == 1) return {convert(as_unsigned(packed), kU32)};
  TexelWords words;
  for (uint32_t i = 0; i < count; ++i) {
    words[i] = shuffle(packed, packed.lanes() / count, [&](uint32_t lane) { return lane * count + i; });
  }
  return words;
}

Val pack_texels(const FormatInfo& format, const TexelWords& words) {
  const uint32_t count = texel_words(format);
  if (count == 1) return convert(bitcast(words[0], kU32), packed_type(format, 1));
  const uint32_t texels = words[0].lanes();
  return shuffle(concat({words.data(), count}), texels * count,
                 [&](uint32_t lane) { return lane % count * texels + lane / count; });
}

}  // namespace scoria::jit
