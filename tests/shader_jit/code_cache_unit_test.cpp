// Code is found again by its key, and damaged bytes never are.
#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <filesystem>
#include <fstream>
#include <random>

#include "shader_jit/cache/code_cache.h"
#include "shader_jit/cache/disk_cache.h"
#include "shader_jit/codegen/memory.h"
#include "tests/shader_jit/disk_cache_test.h"

namespace scoria::jit {
namespace {

std::vector<std::byte> serialised(CodeStore& store) {
  std::vector<std::byte> data(store.serialised_size());
  EXPECT_EQ(store.serialise(data).bytes, data.size());
  return data;
}

TEST(CodeStore, SurvivesSerialisingAndMerging) {
  CodeStore first;
  CodeStore second;
  first.add({1, 0}, some_code(10));
  second.add({2, 0}, some_code(33));
  first.merge(second);
  CodeStore loaded;
  ASSERT_TRUE(loaded.load(serialised(first)));
  EXPECT_EQ(*loaded.find({1, 0}), some_code(10));
  EXPECT_EQ(*loaded.find({2, 0}), some_code(33));
}

TEST(CodeStore, WhatFitsASizeThatItReportedIsCompleteThoughItHasGrown) {
  CodeStore store;
  store.add({5, 0}, some_code(40));
  const std::vector<std::byte> first = serialised(store);
  store.add({1, 0}, some_code(10));
  const size_t second_size = store.serialised_size();
  store.add({2, 0}, some_code(10));

  std::vector<std::byte> data(first.size());
  EXPECT_TRUE(store.serialise(data).complete);
  EXPECT_EQ(data, first);
  data.resize(second_size);
  EXPECT_TRUE(store.serialise(data).complete);
  data.pop_back();
  EXPECT_FALSE(store.serialise(data).complete);
}

TEST(CodeStore, RefusesAnyChangedOrMissingByte) {
  CodeStore store;
  store.add({1, 2}, some_code(20));
  const std::vector<std::byte> good = serialised(store);
  for (size_t i = 0; i < good.size(); ++i) {
    std::vector<std::byte> damaged = good;
    damaged[i] ^= std::byte{0x10};
    CodeStore loaded;
    EXPECT_FALSE(loaded.load(damaged)) << i;
    loaded.load(std::span(good).first(i));
    EXPECT_EQ(loaded.serialised_size(), 0u) << i;
  }
}

TEST(CodeCache, CompilesOnceAndUnmapsWithTheLastUser) {
  std::random_device random;
  const Hash128 key{random(), random()};
  int compiles = 0;
  const auto body = [&](Val args) {
    ++compiles;
    store(args, 42);
  };
  CodeStore stored;
  std::weak_ptr<const Executable> first;
  {
    const auto held = obtain_routine(key, "test", nullptr, body);
    EXPECT_EQ(obtain_routine(key, "test", &stored, body), held);
    first = held;
  }
  EXPECT_TRUE(first.expired());
  obtain_routine(key, "test", nullptr, body);

  const Hash128 stored_only{key.low, key.high + 1};
  stored.add(cache_key(stored_only, compile_options()), *stored.find(cache_key(key, compile_options())));
  int result = 0;
  reinterpret_cast<void (*)(int*)>(obtain_routine(stored_only, "test", &stored, body)->entry())(&result);
  EXPECT_EQ(result, 42);
  EXPECT_EQ(compiles, 1);
}

TEST(CodeCache, EveryByteOfTheOptionsIsInTheKey) {
  const Hash128 key{3, 4};
  for (size_t i = 0; i < sizeof(CompileOptions); ++i) {
    auto bytes = std::bit_cast<std::array<uint8_t, sizeof(CompileOptions)>>(compile_options());
    bytes[i] ^= 1;
    EXPECT_NE(cache_key(key, std::bit_cast<CompileOptions>(bytes)), cache_key(key, compile_options())) << i;
  }
}

TEST_F(DiskCacheTest, KeepsCodeInNewFolders) {
  DiskCache(folder_ + "/a/b").add({1, 2}, some_code(100));
  EXPECT_EQ(DiskCache(folder_ + "/a/b").find({1, 2}), some_code(100));
  EXPECT_TRUE(DiskCache(folder_ + "/a/b").find({1, 3}).empty());
  EXPECT_EQ(files().size(), 1u);
}

TEST_F(DiskCacheTest, IgnoresDamagedFiles) {
  const DiskCache cache(folder_);
  cache.add({1, 2}, some_code(100));
  std::fstream(files().at(0)).seekp(-1, std::ios::end).put('x');
  EXPECT_TRUE(cache.find({1, 2}).empty());
  cache.add({1, 2}, some_code(100));
  EXPECT_FALSE(cache.find({1, 2}).empty());
}

TEST_F(DiskCacheTest, StaysWithinItsCapacity) {
  constexpr uint64_t kCapacity = uint64_t{DiskCache::kSubfolders} * 400;
  const DiskCache cache(folder_, kCapacity);
  for (uint64_t i = 0; i < 1500; ++i) cache.add({i, 0}, some_code(100));
  uint64_t total = 0;
  for (const fs::path& file : files()) total += fs::file_size(file);
  EXPECT_LE(total, kCapacity);
  EXPECT_EQ(cache.find({1499, 0}), some_code(100));
}

TEST_F(DiskCacheTest, AFolderThatCannotBeMadeOnlyMisses) {
  std::ofstream(folder_ + "/file").put('x');
  const DiskCache cache(folder_ + "/file/cache");
  cache.add({1, 2}, some_code(100));
  EXPECT_TRUE(cache.find({1, 2}).empty());
}

}  // namespace
}  // namespace scoria::jit
