#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/base/arena.h"

namespace scoria {
namespace {

TEST(Arena, AllocationsAreAlignedAndDisjoint) {
  Arena arena(256);
  std::vector<std::span<uint8_t>> pieces;
  for (size_t i = 0; i < 200; ++i) {
    const size_t alignment = size_t{1} << i % 10;
    pieces.emplace_back(arena.allocate_array<uint8_t>(i * 3, alignment), i * 3);
    EXPECT_EQ(reinterpret_cast<uintptr_t>(pieces[i].data()) % alignment, 0u);
    std::ranges::fill(pieces[i], i);
  }
  for (size_t i = 0; i < pieces.size(); ++i) EXPECT_EQ(std::ranges::count(pieces[i], i), std::ssize(pieces[i]));
}

TEST(Arena, ShrinkingReturnsTheTail) {
  Arena arena;
  auto* first = arena.allocate_array<uint32_t>(100);
  arena.shrink_last(first, 8);
  EXPECT_EQ(arena.bytes_used(), 8u);
  EXPECT_EQ(arena.make<uint32_t>(5u), first + 2);
}

TEST(Arena, ResetReusesBlocksAndGrowingRequestsDoNotPileUp) {
  Arena arena(256);
  const void* first = arena.allocate(200);
  const void* second = arena.allocate(200);
  arena.reset();
  EXPECT_EQ(arena.bytes_used(), 0u);
  EXPECT_EQ(arena.allocate(200), first);
  EXPECT_EQ(arena.allocate(200), second);
  for (size_t bytes = 1000; bytes <= 2000; ++bytes) {
    arena.reset();
    arena.allocate(bytes);
  }
  EXPECT_LE(arena.bytes_reserved(), 4000u);
}

TEST(Arena, FailureIsBadAlloc) {
  VkAllocationCallbacks refusing{};
  refusing.pfnAllocation = [](void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; };
  EXPECT_THROW(Arena(256, &refusing).allocate(1), std::bad_alloc);
  EXPECT_THROW(Arena().allocate(SIZE_MAX - 8), std::bad_alloc);
}

}  // namespace
}  // namespace scoria
