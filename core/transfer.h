// Whole transfer operations on memory and surfaces, spread over the workers when they are large. Each covers as many
// slices as its extent's depth, and is cut to the surfaces.
#pragma once

#include "core/surface_rect.h"

namespace scoria {

void copy_memory(std::byte* target, const std::byte* source, size_t bytes);
void fill_memory(std::byte* target, size_t word_count, uint32_t word);

// Sets every texel of every slice.
void clear_surface(const Surface& target, const PackedTexel& texel);

// A buffer takes part as a linear surface.
void copy_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent3D extent);

void resolve_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                    VkExtent3D extent, VkResolveModeFlagBits mode);

}  // namespace scoria
