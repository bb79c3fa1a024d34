#include "rasterizer/fragment_queue.h"

#include <algorithm>
#include <span>
#include <utility>

#include "rasterizer/rate_image.h"
#include "rasterizer/tile_memory.h"
#include "shader_jit/shader.h"

namespace scoria::raster {
namespace {

bool is_same_draw(const Batch& a, const Batch& b) {
  return a.setup == b.setup && a.resources.sets == b.resources.sets &&
         a.resources.push_constants == b.resources.push_constants && a.view_index == b.view_index;
}

uint64_t count_invocations(const DrawSetup& setup, std::span<const jit::Quad> quads, uint32_t rate = 0) {
  uint64_t total = 0;
  for (const jit::Quad& quad : quads) {
    uint32_t covered = quad.coverage;
    if (setup.invocations_per_pixel == 1) {
      for (int shift = 16; shift >= 4; shift /= 2) covered |= covered >> shift;
      covered = ~whole_fragments(~covered, rate) & 15;
    }
    total += std::popcount(covered) >> std::popcount(rate);
  }
  return total;
}

// As one word. `head` holds the setup, and the place of the block's first quad.
void store_quad(jit::Quad* to, uint64_t head, uint32_t quad, uint64_t coverage) {
  *to = std::bit_cast<jit::Quad>(head + (quad << 16) + (coverage << 32));
}

void test_four_quads(const jit::FragmentArgs& args, jit::Quad* quads) {
  uint32_t coverage[4];
  for (int q = 0; q < 4; ++q) coverage[q] = quads[q].coverage;
  args.late_tests(&args, quads, coverage, nullptr, nullptr);
  for (int q = 0; q < 4; ++q) quads[q].coverage = coverage[q];
}

// A block is one quad of 2x2 fragments, or two of 2x1 or 1x2. Returns the end of those that have a sample.
template <typename Coverage>
jit::CoarseQuad* store_coarse_quads(jit::CoarseQuad* to, uint64_t head, const Coverage& coverage, uint32_t rate) {
  static_assert(jit::kWideRate == 2 && jit::kTallRate == 1);
  const uint32_t fixed = rate == jit::kWideRate ? 2 : rate == jit::kTallRate ? 1 : 0;  // that bit of a quad's number
  for (uint32_t first = 0;; first = fixed) {
    uint32_t any = 0;
    for (uint32_t q = 0; q < 4; ++q) {
      const uint32_t own = (q & fixed) == first ? coverage.quad(q) : 0;
      store_quad(to->block + q, head, q, own);
      any |= own;
    }
    to->rate = rate;
    to->first_quad = first;
    to += any != 0 ? 1 : 0;
    if (first == fixed) return to;
  }
}

}  // namespace

template <typename Coverage>
void FragmentQueue<Coverage>::clear_marks(const Block* first, const Block* end) {
  if (end - first >= kTileBlocks / 8) {
    std::fill_n(marks_, kTileBlocks, Coverage{});
  } else {
    for (; first != end; ++first) marks_[first->position] = {};
  }
}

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
  if (any_marks) clear_marks(blocks_, blocks_ + block_count_);
}

// Quads from `first` to `middle` are loose; those from there to `end` are whole blocks.
template <typename Coverage>
void FragmentQueue<Coverage>::run(const DrawSetup& setup, jit::Quad* first, jit::Quad* middle, jit::Quad* end) {
  if (first == end) return;
  const jit::Quad padding{first->setup, first->place, 0};
  std::fill_n(first - 3, 3, padding);
  first -= (first - middle) & 3;
  if (setup.tests_before_shader) {
    untested_.assign(first, end);
    for (jit::Quad* quads = first; quads != end; quads += 4) test_four_quads(*args_, quads);
  }
  if (setup.fragment_invocations != nullptr) *setup.fragment_invocations += count_invocations(setup, {first, end});
  const auto call = [&](const jit::Routine& routine, const jit::Quad* from, const jit::Quad* to) {
    args_->quads = from;
    if (setup.tests_before_shader) args_->untested = untested_.data() + (from - first);
    args_->quad_count = static_cast<uint32_t>(to - from);
    if (from != to) routine.entry<jit::FragmentFunction>()(args_);
  };
  if (setup.fragment_blocks != nullptr && setup.fragment_blocks->ready()) {
    call(*setup.fragment_blocks, middle, end);
    call(*setup.fragment, first, middle);
  } else {
    call(*setup.fragment, first, end);
    if (end - middle >= kTileBlocks) setup.fragment->add_heat((end - middle) / 4);
  }
}

template <typename Coverage>
void FragmentQueue<Coverage>::run_coarse(const DrawSetup& setup, jit::CoarseQuad* end) {
  for (; (end - coarse_quads_) % 4 != 0; ++end) {
    *end = end[-1];
    for (jit::Quad& quad : end->block) quad.coverage = 0;
  }
  const std::span quads(coarse_quads_, end);
  const RateImage* const image = setup.rate_image;
  const auto find_masks = [&] {
    if (image != nullptr) std::ranges::for_each(quads, [&](jit::CoarseQuad& quad) { image->find_masks(quad); });
  };
  find_masks();
  if (setup.tests_before_shader) {
    untested_coarse_.assign(coarse_quads_, end);
    args_->untested = untested_coarse_.data();
    for (jit::CoarseQuad& quad : quads) test_four_quads(*args_, quad.block);
    find_masks();
  }
  if (setup.fragment_invocations != nullptr) {
    for (const jit::CoarseQuad& quad : quads) {
      *setup.fragment_invocations +=
          image != nullptr ? 4 - std::ranges::count(quad.masks, 0) : count_invocations(setup, quad.block, quad.rate);
    }
  }
  args_->sample_numbers = image != nullptr ? image->numbers() : nullptr;
  args_->coarse_quads = coarse_quads_;
  args_->quad_count = static_cast<uint32_t>(end - coarse_quads_);
  setup.fragment_coarse->entry<jit::FragmentFunction>()(args_);
}

template <typename Coverage>
bool FragmentQueue<Coverage>::take_at_image_rate(const DrawSetup& setup, const Block& block, jit::CoarseQuad*& coarse) {
  const uint32_t x = block.position % 16 * 4;
  const uint32_t y = block.position / 16 * 4;
  const FinalRate rate = setup.rate_image->rate_at(setups_[block.setup].viewport_index, args_->tile_x + x,
                                                   args_->tile_y + y, args_->layer);
  const uint64_t head = block.setup | uint32_t{block.position} << 18;
  if (rate.invocations > 1) {
    GroupedBlock& grouped = grouped_.emplace_back(GroupedBlock{{}, rate.invocations});
    for (uint32_t q = 0; q < 4; ++q) store_quad(&grouped.quads[q], head, q, block.coverage.quad(q));
    return true;
  }
  if (rate.size == 0) return false;
  jit::CoarseQuad* const first = coarse;
  coarse = store_coarse_quads(coarse, head, block.coverage, rate_from_flags(rate.size));
  for (jit::CoarseQuad& quad : std::span(first, coarse)) {
    const uint32_t corner_x = (x + quad.first_quad % 2 * 2) & -(2u << (rate.size >> 2));
    const uint32_t corner_y = (y + (quad.first_quad & 2)) & -(2u << (rate.size & 3));
    quad.first_quad = corner_x | corner_y << 8;
    quad.rate = rate.size;
  }
  return true;
}

template <typename Coverage>
void FragmentQueue<Coverage>::run_groups(const DrawSetup& setup) {
  for (GroupedBlock& block : grouped_) {
    const std::array untested = block.quads;
    if (setup.tests_before_shader) test_four_quads(*args_, block.quads.data());
    const uint32_t samples = setup.samples->count / block.invocations;
    for (uint32_t group = 0; setup.fragment_invocations != nullptr && group < block.invocations; ++group) {
      std::array own = block.quads;
      for (jit::Quad& quad : own) quad.coverage &= (~0u >> (32 - 4 * samples)) << 4 * samples * group;
      *setup.fragment_invocations += count_invocations(setup, own);
    }
    args_->untested = untested.data();
    args_->quads = block.quads.data();
    args_->quad_count = 4;
    args_->group_samples = samples;
    setup.fragment_groups->entry<jit::FragmentFunction>()(args_);
  }
  grouped_.clear();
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
  args_->coverage_factors = setup.coverage_factors;

  // The routine takes no sample twice in one call, and order within a call is then free.
  const bool may_overlap = !setup.occludes || !setup.can_be_hidden;
  const bool has_rates = setup.rates != 0 || setup.rate_image != nullptr;
  jit::Quad* const middle = quads_ + kMaxQuads + 4;
  while (first != end) {
    jit::Quad* loose = middle;
    jit::Quad* whole = middle;
    jit::CoarseQuad* coarse = coarse_quads_;
    const Block* block = first;
    for (const Block* limit = std::min(end, first + kMaxQuads / 4); block != limit; ++block) {
      const Coverage coverage = block->coverage;
      const uint32_t position = block->position;
      if (!coverage.any()) continue;
      if (may_overlap) {
        if (marks_[position].overlaps(coverage)) break;
        marks_[position].add(setup.orders_pixels ? coverage.whole_pixels() : coverage);
      }
      const uint64_t head = block->setup | position << 18;
      if (has_rates) [[unlikely]] {
        if (setup.rate_image != nullptr && take_at_image_rate(setup, *block, coarse)) continue;
        if (const uint32_t rate = shading_rate(setup, setups_[block->setup], rates_[position]); rate != 0) {
          coarse = store_coarse_quads(coarse, head, coverage, rate);
          continue;
        }
      }
      if (coverage.has_all_quads()) {
        for (uint32_t q = 0; q < 4; ++q) store_quad(whole++, head, q, coverage.quad(q));
        continue;
      }
      for (uint32_t q = 0; q < 4; ++q) {
        store_quad(loose - 1, head, q, coverage.quad(q));
        loose -= coverage.quad(q) != 0 ? 1 : 0;
      }
    }
    if (may_overlap) clear_marks(first, block);
    first = block;
    if (setup.reads_targets) late.memory->publish();
    run(setup, loose, middle, whole);
    if (coarse != coarse_quads_) run_coarse(setup, coarse);
    if (has_rates) run_groups(setup);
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
