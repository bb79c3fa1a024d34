#include <gtest/gtest.h>

#include "core/os/host_pages.h"
#include "core/os/linux/shared_page_file.h"

namespace scoria {
namespace {

TEST(SharedPageFile, ShowsAdoptedPagesAtASecondAddressAndNoOthers) {
  const size_t page = page_bytes();
  const std::span<std::byte> pages = reserve_pages(3 * page, page, {});
  const std::span<std::byte> alias = reserve_pages(page, page, {});
  EXPECT_FALSE(shared_page_file::alias(pages.first(page), alias.data()));
  ASSERT_TRUE(shared_page_file::adopt(pages.first(2 * page)));
  EXPECT_FALSE(shared_page_file::alias(pages.last(page), alias.data()));
  ASSERT_TRUE(shared_page_file::alias(pages.subspan(page, page), alias.data()));
  pages[0] = std::byte{1};
  pages[page] = std::byte{2};
  EXPECT_EQ(alias[0], std::byte{2});

  discard_pages(pages.subspan(page, page), true);
  EXPECT_EQ(alias[0], std::byte{0});
  EXPECT_EQ(pages[0], std::byte{1});

  shared_page_file::forget(pages.first(2 * page));
  ASSERT_TRUE(shared_page_file::adopt(pages.first(2 * page)));
  EXPECT_EQ(pages[0], std::byte{0});
  unmap_pages(pages.first(2 * page));
  unmap_pages(pages.last(page));
  unmap_pages(alias);
}

}  // namespace
}  // namespace scoria
