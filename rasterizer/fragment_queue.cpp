#include "rasterizer/fragment_queue.h"

#include <algorithm>
#include <utility>

#include "shader_jit/shader.h"

namespace scoria::raster {
namespace {

bool is_same_draw(const Batch& a, const Batch& b) {
  return a.setup == b.setup && a.resources.sets == b.resources.sets &&
         a.resources.push_constants == b.resources.push_constants && a.view_index == b.view_index;
}

uint64_t count_invocations(const DrawSetup& setup, const jit::Quad* quads, uint32_t count) {
  uint64_t total = 0;
  for (uint32_t i = 0; i < count; ++i) {
    uint32_t covered = quads[i].coverage;
    if (setup.invocations_per_pixel == 1) {
      for (int shift = 16; shift >= 4; shift /= 2) covered |= covered >> shift;
      covered &= 15;
    }
    total += std::popcount(covered);
  }
  return total;
}

}  // namespace

template <typename Coverage>
void FragmentQueue<Coverage>::begin_batch(const Batch& batch) {
  if (segment_count_ != 0) {
    const Segment& open = segments_[segment_count_ - 1];
    if (is_same_draw(*open.batch, batch)) return;
    if (open.first_block == block_count_) --segment_count_;
  }
  if (segment_count_ == kMaxSegments) flush();
  segments_[segment_count_++] = {&batch, block_count_};
}

template <typename Coverage>
void FragmentQueue<Coverage>::make_room() {
  const Batch& batch = *segments_[segment_count_ - 1].batch;
  flush();
  begin_batch(batch);
}

// From the last block to the first, with `marks_` holding the samples that opaque blocks further on will replace.
template <typename Coverage>
void FragmentQueue<Coverage>::remove_hidden_samples() {
  bool any_marks = false;
  for (uint32_t s = segment_count_; s-- > 0;) {
    const DrawSetup& setup = *segments_[s].batch->setup;
    const bool occludes = setup.occludes;
    const bool can_be_hidden = setup.can_be_hidden;
    any_marks |= occludes;
    if (!any_marks) continue;
    const Block* first = blocks_ + segments_[s].first_block;
    for (Block* block = blocks_ + segments_[s + 1].first_block; block-- != first;) {
      Coverage& mark = marks_[block->position];
      if (can_be_hidden) block->coverage.remove(mark);
      if (occludes) mark.add(block->coverage);
    }
  }
  if (!any_marks) return;
  if (block_count_ >= kTileBlocks / 8) {
    std::fill_n(marks_, kTileBlocks, Coverage{});
  } else {
    for (uint32_t i = 0; i < block_count_; ++i) marks_[blocks_[i].position] = {};
  }
}

template <typename Coverage>
void FragmentQueue<Coverage>::run(const DrawSetup& setup, jit::Routine* routine, jit::Quad* quads, uint32_t count) {
  if (count == 0) return;
  if (setup.fragment_invocations != nullptr) *setup.fragment_invocations += count_invocations(setup, quads, count);
  const jit::Quad padding{quads[count - 1].setup, quads[count - 1].place, 0};
  std::fill_n(quads + count, 3, padding);
  args_->quads = quads;
  args_->quad_count = (count + 3) & ~3u;
  routine->entry<jit::FragmentFunction>()(args_);
}

template <typename Coverage>
void FragmentQueue<Coverage>::shade(const Batch& batch, const Block* first, const Block* end) {
  const DrawSetup& setup = *batch.setup;
  auto& late = *static_cast<LateTestContext*>(args_->late_tests_context);
  late.setup = &setup;
  args_->resources = batch.resources;
  args_->setups = setups_;
  args_->view_index = batch.view_index;
  args_->sample_positions = setup.samples->positions[0];
  args_->blend_constants = setup.blend_constants;

  // The routine takes no sample twice in one call, and order within a call is then free.
  const bool may_overlap = !setup.occludes || !setup.can_be_hidden;
  const bool by_blocks = setup.fragment_blocks != nullptr;
  while (first != end) {
    jit::Quad* quad = quads_;
    jit::Quad* block_quad = block_quads_;
    const Block* block = first;
    for (; block != end && quad < quads_ + kMaxQuads && block_quad < block_quads_ + kMaxQuads; ++block) {
      const Coverage coverage = block->coverage;
      if (!coverage.any()) continue;
      if (may_overlap) {
        if (marks_[block->position].overlaps(coverage)) break;
        marks_[block->position].add(coverage);
      }
      const auto make_quad = [&, setup_index = block->setup, place = block->position * 4u](uint32_t q) {
        return jit::Quad{setup_index, static_cast<uint16_t>(place + q), coverage.quad(q)};
      };
      if (by_blocks && std::min({coverage.quad(0), coverage.quad(1), coverage.quad(2), coverage.quad(3)}) != 0) {
        for (uint32_t q = 0; q < 4; ++q) *block_quad++ = make_quad(q);
        continue;
      }
      for (uint32_t q = 0; q < 4; ++q) {
        *quad = make_quad(q);
        quad += coverage.quad(q) != 0 ? 1 : 0;
      }
    }
    if (may_overlap) {
      for (; first != block; ++first) marks_[first->position] = {};
    }
    first = block;
    run(setup, setup.fragment_blocks, block_quads_, static_cast<uint32_t>(block_quad - block_quads_));
    run(setup, setup.fragment, quads_, static_cast<uint32_t>(quad - quads_));
  }
  const uint64_t passed = std::exchange(late.samples_passed, 0);
  if (setup.samples_passed != nullptr) *setup.samples_passed += passed;
}

template <typename Coverage>
void FragmentQueue<Coverage>::flush() {
  if (block_count_ != 0) {
    segments_[segment_count_].first_block = block_count_;
    remove_hidden_samples();
    for (uint32_t s = 0; s < segment_count_; ++s) {
      shade(*segments_[s].batch, blocks_ + segments_[s].first_block, blocks_ + segments_[s + 1].first_block);
    }
  }
  segment_count_ = block_count_ = setup_count_ = 0;
}

template class FragmentQueue<PixelCoverage>;
template class FragmentQueue<SampleCoverage>;

}  // namespace scoria::raster
