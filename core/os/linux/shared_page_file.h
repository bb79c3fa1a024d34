// Shared pages for systems whose mremap() cannot show pages at a second address, such as qemu-user. They come from one
// file, in which each lies at the offset that is its first address. Reach it through host_pages.h.
#pragma once

#include <cstddef>
#include <span>

namespace scoria::shared_page_file {

bool is_needed();

// Puts zeroed pages of the file in place of new ones.
bool adopt(std::span<std::byte> pages);
// These do nothing, and give false, for pages that were not adopted.
bool alias(std::span<std::byte> pages, void* address);
bool discard(std::span<std::byte> pages);
// For all that adopt() was given at once.
void forget(std::span<std::byte> pages);

}  // namespace scoria::shared_page_file
