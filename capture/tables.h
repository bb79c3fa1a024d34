// Writes images and buffers as tables, in records that equal parts of others can share.
#pragma once

#include <span>

#include "capture/writer.h"
#include "core/image/surface.h"

namespace scoria::capture {

// Writes the texels of `area`. A surface with fewer than `samples` has its last one repeated. With `hash`, the texels
// are read and hashed even if they are left out.
Image add_image(Writer& writer, const Surface& surface, const Box& area, uint32_t layers, uint32_t samples,
                Tier tier = Tier::Images, Hash128* hash = nullptr);

// Pads them to a whole word with zeros. Empty if they are left out.
Table add_words(Writer& writer, std::span<const std::byte> bytes, Tier tier);

}  // namespace scoria::capture
