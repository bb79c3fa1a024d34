#include "shader_jit/stages/vertex_fetch.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/format/format.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/stages/stage.h"
#include "shader_jit/texel/codec.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kWindowBytes = 64;
constexpr uint32_t kOutOfRange = ~0u;

// Three or four 64-bit components go on into the next location.
bool is_read(const SlotSet& inputs, uint32_t location, VkFormat format) {
  const uint32_t count = std::max(texel_words(format_info(format)), 4u);
  if (location * 4 + count > kMaxLocations * 4) return false;
  SlotSet slots;
  slots.add(slot::kGeneric + location * 4, count);
  return !(slots & inputs).empty();
}

}  // namespace

VertexFetch::VertexFetch(const VertexKey& key, const SlotSet& inputs, Val buffers, Val base_instance)
    : base_instance_(base_instance) {
  std::vector<uint32_t> locations;
  for (uint32_t location = 0; location < kMaxLocations; ++location) {
    const VertexAttribute& attribute = key.attributes[location];
    if (can_fetch_vertex(attribute.format) && attribute.binding < kMaxVertexBindings &&
        is_read(inputs, location, attribute.format)) {
      locations.push_back(location);
    }
  }
  std::ranges::sort(locations, {}, [&](uint32_t location) {
    return std::tuple(key.attributes[location].binding, key.attributes[location].offset, location);
  });

  for (const uint32_t location : locations) {
    const VertexAttribute& attribute = key.attributes[location];
    const uint32_t words = texel_words(format_info(attribute.format));
    const auto fits = [&](const Window& window) {
      const uint32_t offset = attribute.offset - window.offset;
      return window.binding == attribute.binding && offset % 4 == 0 && offset + words * 4 <= kWindowBytes;
    };
    if (windows_.empty() || !fits(windows_.back())) {
      Window& window = windows_.emplace_back();
      window.binding = attribute.binding;
      window.offset = attribute.offset;
      window.per_instance = attribute.per_instance != 0;
    }
    windows_.back().attributes.push_back(
        {location, attribute.format, attribute.offset - windows_.back().offset, words, {}});
  }
  for (Window& window : windows_) describe_buffer(window, buffers + window.binding * sizeof(VertexBuffer));
}

void VertexFetch::describe_buffer(Window& window, Val buffer) const {
  const Val size = convert(min(load_invariant(kU64, buffer + offsetof(VertexBuffer, size)), kOutOfRange - 1), kU32);
  window.stride = load_invariant(kU32, buffer + offsetof(VertexBuffer, stride));
  window.divisor = load_invariant(kU32, buffer + offsetof(VertexBuffer, divisor));
  window.last_index = select(window.stride == 0, constant(kU32, kOutOfRange), size / window.stride);
  window.limit = zero(kU32);
  for (Attribute& attribute : window.attributes) {
    const uint32_t end = window.offset + attribute.offset + format_info(attribute.format).texel_bytes;
    attribute.limit = max(size + 1, end) - end;
    window.limit = max(window.limit, attribute.limit);
  }
  static constexpr std::array<std::byte, kWindowBytes> kZeros{};
  window.data = select(window.limit == 0, constant_memory(kZeros.data(), kZeros.size()),
                       load_invariant(kPtr, buffer + offsetof(VertexBuffer, data)) + window.offset);
}

std::vector<Val> VertexFetch::read(const Window& window, Val index) {
  const Val start = select(index <= window.last_index, index * window.stride, kOutOfRange);
  const Val safe_start = select(start < window.limit, start, 0u);

  uint32_t window_words = 0;
  for (const Attribute& attribute : window.attributes) {
    window_words = std::max(window_words, attribute.offset / 4 + attribute.words);
  }
  std::map<uint32_t, std::array<Val, 4>> rows;
  const auto load_word = [&](uint32_t word) {
    if (!index.is_vector()) return load_invariant(kU32, window.data + safe_start + word * 4);
    const uint32_t first = word & ~3u;
    if (!rows.contains(first)) {
      rows[first] = load_records(kU32, window.data + first * 4, safe_start, std::min(window_words - first, 4u));
    }
    return rows[first][word % 4];
  };

  std::vector<Val> words;
  for (const Attribute& attribute : window.attributes) {
    const Val in_range = start < attribute.limit;
    for (uint32_t i = 0; i < attribute.words; ++i) {
      words.push_back(select(in_range, load_word(attribute.offset / 4 + i), 0u));
    }
  }
  return words;
}

std::vector<Val> VertexFetch::read_instances(const Window& window, Val instance_indices) const {
  std::vector<Var> words;
  for (const Attribute& attribute : window.attributes) {
    for (uint32_t i = 0; i < attribute.words; ++i) words.emplace_back(kU32[kLanes]);
  }
  const auto read_into_words = [&](Val instance) {
    const Val index = choose(
        window.divisor == 1, [&] { return instance; },
        [&] { return base_instance_ + select(window.divisor == 0, 0u, (instance - base_instance_) / window.divisor); },
        Odds::Likely);
    const std::vector<Val> values = read(window, index);
    for (size_t i = 0; i < words.size(); ++i) words[i].set(values[i]);
  };
  const Val first = extract(instance_indices, 0);
  when(all(instance_indices == first), [&] { read_into_words(first); }, [&] { read_into_words(instance_indices); });

  std::vector<Val> result;
  for (const Var& word : words) result.push_back(word.get());
  return result;
}

AttributeValues VertexFetch::fetch(Val vertex_indices, Val instance_indices) const {
  AttributeValues values;
  for (const Window& window : windows_) {
    const std::vector<Val> words =
        window.per_instance ? read_instances(window, instance_indices) : read(window, vertex_indices);
    auto next = words.begin();
    for (const Attribute& attribute : window.attributes) {
      const FormatInfo& format = format_info(attribute.format);
      Val* slots = &values[slot::kGeneric + attribute.location * 4];
      if (format.channels[0].bits == 64) {
        std::copy_n(next, attribute.words, slots);
      } else {
        TexelWords texel;
        std::copy_n(next, attribute.words, texel.begin());
        std::ranges::copy(decode(format, texel), slots);
      }
      next += attribute.words;
    }
  }
  return values;
}

}  // namespace scoria::jit
