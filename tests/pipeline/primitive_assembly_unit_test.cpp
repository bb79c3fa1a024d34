// Chunked assembly against a scalar model that follows the specification's equations over the whole stream.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <random>
#include <vector>

#include "pipeline/primitive_assembly.h"

namespace scoria::pipeline {
namespace {

using Vertices = std::vector<uint32_t>;

struct Case {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  uint32_t index_bytes = 4;  // 0: not indexed
  bool restart = false;
  bool keep_adjacency = false;
  bool provoking_last = false;
  uint32_t patch_size = 3;
  uint32_t first = 0;
  uint32_t count = 0;
  int32_t vertex_offset = 0;
  Vertices buffer;

  uint32_t restart_index() const { return index_bytes == 4 ? ~0u : (1u << (8 * index_bytes)) - 1; }
};

// Positions within a strip of `n` vertices; empty if it has no primitive `i`. `provoking` is a position too.
Vertices model_primitive(const Case& c, uint32_t i, uint32_t n, uint32_t& provoking) {
  const auto run = [&](uint32_t first, uint32_t size) {
    Vertices positions;
    for (uint32_t k = 0; k < size && first + size <= n; ++k) positions.push_back(first + k);
    return positions;
  };
  switch (c.topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST:
      return run(i, 1);
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
      return run(2 * i, 2);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
      return run(i, 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST:
      return run(3 * i, 3);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
      provoking = i + 2;
      return i + 2 < n ? Vertices{i, i + (1 + i % 2), i + (2 - i % 2)} : Vertices{};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      provoking = i + 2;
      return i + 2 < n ? Vertices{i + 1, i + 2, 0} : Vertices{};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
      return run(4 * i, 4);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY:
      return run(i, 4);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:
      return run(6 * i, 6);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: {
      const uint32_t total = (std::max(n, 4u) - 4) / 2;
      const uint32_t j = 2 * i;
      provoking = j + 4;
      if (i >= total) return {};
      if (total == 1) return {0, 1, 2, 5, 4, 3};
      if (i == 0) return {0, 1, 2, 6, 4, 3};
      const uint32_t ahead = i == total - 1 ? j + 5 : j + 6;
      return i % 2 == 1 ? Vertices{j, j + 3, j + 4, ahead, j + 2, j - 2}
                        : Vertices{j, j - 2, j + 2, ahead, j + 4, j + 3};
    }
    default:
      return run(c.patch_size * i, c.patch_size);
  }
}

std::vector<Vertices> model(const Case& c) {
  std::vector<Vertices> strips(1);
  for (uint32_t position = c.first; position < c.first + c.count; ++position) {
    const uint32_t index = c.index_bytes == 0 ? position : position < c.buffer.size() ? c.buffer[position] : 0;
    if (c.index_bytes != 0 && c.restart && index == c.restart_index()) {
      strips.emplace_back();
    } else {
      strips.back().push_back(c.index_bytes == 0 ? index : index + c.vertex_offset);
    }
  }
  const bool adjacency =
      c.topology >= VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY && c.topology != VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  std::vector<Vertices> primitives;
  for (const Vertices& strip : strips) {
    for (uint32_t i = 0;; ++i) {
      uint32_t provoking = 0;
      Vertices p = model_primitive(c, i, static_cast<uint32_t>(strip.size()), provoking);
      if (p.empty()) break;
      // Rotation keeps the winding.
      while (c.provoking_last && provoking != 0 && p[p.size() / 3 * 2] != provoking) {
        std::rotate(p.begin(), p.begin() + 1, p.end());
      }
      if (adjacency && !c.keep_adjacency) p = p.size() == 4 ? Vertices{p[1], p[2]} : Vertices{p[0], p[2], p[4]};
      for (uint32_t& vertex : p) vertex = strip[vertex];
      primitives.push_back(p);
    }
  }
  return primitives;
}

class Assembly : public ::testing::Test {
 protected:
  void load(const Case& c) {
    bytes_.assign(c.buffer.size() * c.index_bytes, std::byte{});
    for (size_t i = 0; i < c.buffer.size() && c.index_bytes != 0; ++i) {
      std::memcpy(&bytes_[i * c.index_bytes], &c.buffer[i], c.index_bytes);
    }
    const VkIndexType type = c.index_bytes == 1   ? VK_INDEX_TYPE_UINT8
                             : c.index_bytes == 2 ? VK_INDEX_TYPE_UINT16
                                                  : VK_INDEX_TYPE_UINT32;
    stream_ = c.index_bytes == 0 ? IndexStream{.count = c.count, .offset = c.first}
                                 : make_index_stream({bytes_.data(), bytes_.size(), type}, c.restart, c.first, c.count,
                                                     c.vertex_offset);
    topology_ = make_topology(c.topology, c.patch_size, c.keep_adjacency, c.provoking_last);
  }

  Vertices look_up(const uint32_t* values, size_t primitive) const {
    Vertices result;
    for (size_t k = 0; k < topology_.vertices; ++k) {
      const uint32_t number = assembler_->indices[primitive * topology_.vertices + k];
      EXPECT_LT(number, assembler_->vertex_count);
      result.push_back(values[number]);
    }
    return result;
  }

  std::vector<Vertices> assemble(const Case& c, uint32_t chunk_primitives = kMaxChunkPrimitives) {
    load(c);
    std::vector<Vertices> primitives;
    ChunkCutter cutter(stream_, topology_, chunk_primitives);
    for (Chunk chunk; cutter.next(chunk);) {
      assembler_->assemble(stream_, topology_, chunk);
      EXPECT_LE(assembler_->primitive_count, chunk_primitives);
      for (uint32_t i = 0; i < assembler_->primitive_count; ++i) {
        EXPECT_EQ(assembler_->primitive_ids[i], primitives.size());
        primitives.push_back(look_up(assembler_->vertex_indices, i));
      }
    }
    return primitives;
  }

  std::vector<std::byte> bytes_;
  IndexStream stream_;
  Topology topology_;
  std::unique_ptr<Assembler> assembler_ = std::make_unique<Assembler>();
};

Case random_case(std::mt19937& random, Case c, uint32_t longest) {
  c.keep_adjacency = random() % 2 == 0;
  c.provoking_last = random() % 2 == 0;
  c.patch_size = 1 + random() % kMaxPatchSize;
  c.first = random() % 9;
  c.count = longest / 2 + random() % (longest / 2);
  c.vertex_offset = static_cast<int32_t>(random() % 41) - 20;
  const uint32_t mean_strip = std::array{2u, 7u, 40u, 5000u}[random() % 4];
  const uint32_t range = random() % 2 == 0 ? 200 : 40000;
  c.buffer.resize(c.first + c.count - (random() % 4 == 0 ? random() % (c.count / 4 + 1) : 0));
  for (uint32_t& index : c.buffer) index = (random() % mean_strip == 0 ? ~0u : random() % range) & c.restart_index();
  return c;
}

TEST_F(Assembly, AgreesWithTheModelAcrossChunkBorders) {
  std::mt19937 random(20261221);  // NOLINT(bugprone-random-generator-seed): a failure must repeat
  for (int topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST; topology <= VK_PRIMITIVE_TOPOLOGY_PATCH_LIST; ++topology) {
    for (const uint32_t index_bytes : {0u, 1u, 2u, 4u}) {
      for (const bool restart : {false, true}) {
        for (uint32_t round = 0; round < 25; ++round) {
          const bool full_size = round == 0;
          const Case c = random_case(random, {static_cast<VkPrimitiveTopology>(topology), index_bytes, restart},
                                     full_size ? 4 * kMaxChunkPositions : 4 + round * round / 2);
          ASSERT_EQ(assemble(c, full_size ? kMaxChunkPrimitives : 1 + round % 7), model(c))
              << "topology " << topology << ", index bytes " << index_bytes << ", restart " << restart << ", round "
              << round;
        }
      }
    }
  }
}

TEST_F(Assembly, RestartIsComparedBeforeTheVertexOffsetIsAdded) {
  const Case c{.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
               .index_bytes = 2,
               .restart = true,
               .count = 5,
               .vertex_offset = 1,
               .buffer = {0, 0xfffe, 0xffff, 3, 4}};
  EXPECT_EQ(assemble(c), (std::vector<Vertices>{{1, 0xffff}, {4, 5}}));
}

TEST_F(Assembly, EachDistinctVertexOfAChunkIsShadedOnce) {
  assemble({.count = 9, .buffer = {5, 6, 7, 7, 6, 8, 8, 5, 7}});
  EXPECT_EQ(assembler_->vertex_count, 4u);
}

TEST_F(Assembly, InstancesOfASmallMeshShareAChunkInOrder) {
  const std::vector<Vertices> once = assemble({.count = 6, .buffer = {5, 6, 7, 7, 6, 8}});
  assembler_->instantiate(topology_, 10, 11);
  ASSERT_EQ(assembler_->primitive_count, 22u);
  for (uint32_t i = 0; i < 22; ++i) {
    EXPECT_EQ(look_up(assembler_->vertex_indices, i), once[i % 2]);
    EXPECT_EQ(look_up(assembler_->instance_indices, i), Vertices(3, 10 + i / 2));
    EXPECT_EQ(assembler_->primitive_ids[i], i % 2);
  }
}

}  // namespace
}  // namespace scoria::pipeline
