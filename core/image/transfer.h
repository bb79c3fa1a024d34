// Whole transfer operations on memory and surfaces, spread over the workers when they are large. Each covers as many
// slices as its extent's depth, and is cut to the surfaces.
#pragma once

#include "core/common/function_ref.h"
#include "core/image/surface_rect.h"

namespace scoria {

// Moving this much takes about as long as waking a worker.
inline constexpr uint64_t kTransferTaskBytes = uint64_t{256} * 1024;

void copy_memory(std::byte* target, const std::byte* source, size_t bytes);
void fill_memory(std::byte* target, size_t word_count, uint32_t word);

// Sets every texel of every slice.
void clear_surface(const Surface& target, const PackedTexel& texel);

// A buffer takes part as a linear surface.
void copy_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent3D extent);

void resolve_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                    VkExtent3D extent, VkResolveModeFlagBits mode);

// Covers `slices` slices of `height` rows with calls of `body(slice, first_row, row_count)`, in parallel when there is
// enough work. `row_cost` is in bytes moved, or what takes as long. Bands start at multiples of four rows.
void for_each_band(uint32_t slices, uint32_t height, uint64_t row_cost,
                   FunctionRef<void(uint32_t slice, uint32_t first_row, uint32_t row_count)> body);

}  // namespace scoria
