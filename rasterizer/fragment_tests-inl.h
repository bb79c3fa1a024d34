// The depth bounds, stencil and depth tests on 16 samples: one implementation, early and late.
#if defined(SCORIA_RASTERIZER_FRAGMENT_TESTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_RASTERIZER_FRAGMENT_TESTS_INL_H
#undef SCORIA_RASTERIZER_FRAGMENT_TESTS_INL_H
#else
#define SCORIA_RASTERIZER_FRAGMENT_TESTS_INL_H
#endif

#include <atomic>
#include <bit>
#include <cstring>

#include "rasterizer/fragment_queue.h"
#include "rasterizer/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {

// The pixel of each lane within its block.
alignas(64) inline constexpr int32_t kLaneX[16] = {0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3};
alignas(64) inline constexpr int32_t kLaneY[16] = {0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3};

HWY_INLINE uint32_t depth_bytes(DepthFormat format) { return format == DepthFormat::Unorm16 ? 2 : 4; }

// Depths are compared as floats, which hold every value of a normalised format exactly.
HWY_INLINE Float quantise_depth(DepthFormat format, const Float& depth) {
  if (format == DepthFormat::Float32) return depth;
  return round(depth * (format == DepthFormat::Unorm16 ? float{0xffff} : float{0xffffff}));
}

HWY_INLINE Float load_depth(DepthFormat format, const std::byte* from) {
  if (format == DepthFormat::Float32) return Float::load(reinterpret_cast<const float*>(from));
  if (format == DepthFormat::Unorm16) return to_float(load_widened(reinterpret_cast<const uint16_t*>(from)));
  return to_float(Int::load(reinterpret_cast<const int32_t*>(from)) & 0xffffff);
}

HWY_INLINE void store_depth(DepthFormat format, const Float& depth, std::byte* to) {
  if (format == DepthFormat::Float32) return depth.store(reinterpret_cast<float*>(to));
  if (format == DepthFormat::Unorm16) return store_narrowed(nearest_int(depth), reinterpret_cast<uint16_t*>(to));
  nearest_int(depth).store(reinterpret_cast<int32_t*>(to));
}

// The bits of a VkCompareOp say whether less, equal and greater pass.
template <typename Value>
HWY_INLINE Mask compare(VkCompareOp op, const Value& a, const Value& b) {
  if (op == VK_COMPARE_OP_LESS) return a < b;
  if (op == VK_COMPARE_OP_LESS_OR_EQUAL) return ~(a > b);
  if (op == VK_COMPARE_OP_GREATER_OR_EQUAL) return (a > b) | equal(a, b);
  if (op == VK_COMPARE_OP_GREATER) return a > b;
  if (op == VK_COMPARE_OP_EQUAL) return equal(a, b);
  const auto where = [op](uint32_t bit) { return Mask::from_bits((op & bit) != 0 ? 0xffff : 0); };
  return ((a < b) & where(1)) | (equal(a, b) & where(2)) | ((a > b) & where(4));
}

// Returns the lanes of `covered` that pass. `depth` is clamped already. Neighbouring primitives wait for each other
// through this load and store, so the result stays in a vector mask between them.
HWY_INLINE uint32_t test_depth(DepthFormat format, VkCompareOp op, bool write, std::byte* memory, const Float& depth,
                               const Mask& covered) {
  const Float stored = load_depth(format, memory);
  const Float incoming = quantise_depth(format, depth);
  const Mask passed = compare(op, incoming, stored) & covered;
  if (write) store_depth(format, select(passed, incoming, stored), memory);
  return passed.bits();
}

HWY_INLINE Int stencil_result(VkStencilOp op, const Int& value, const Int& reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO:
      return 0;
    case VK_STENCIL_OP_REPLACE:
      return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
      return min(value + 1, Int(0xff));
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
      return max(value - 1, Int(0));
    case VK_STENCIL_OP_INVERT:
      return Int(0xff) - value;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
      return value + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
      return value - 1;
    default:
      return value;
  }
}

struct SampleMemory {
  std::byte* depth;
  std::byte* stencil;
};

// All tests, for samples of one facing. `references` is null, or the stencil reference of each lane.
inline HWY_NOINLINE uint32_t test_samples(const FragmentTests& tests, bool front_facing, SampleMemory memory,
                                          const Float& depth, const uint32_t* references, uint32_t covered) {
  const DepthFormat format = tests.depth_format;
  if (tests.depth_bounds) {
    const Float stored = load_depth(format, memory.depth);
    covered &=
        ~((stored < quantise_depth(format, tests.min_depth)) | (stored > quantise_depth(format, tests.max_depth)))
             .bits();
  }
  const VkStencilOpState& face = tests.faces[front_facing ? 1 : 0];
  auto* stencil = reinterpret_cast<uint8_t*>(memory.stencil);
  Int stored = 0;
  Int reference = 0;
  uint32_t stencil_passed = covered;
  if (tests.stencil) {
    stored = load_widened(stencil);
    reference = (references != nullptr ? Int::load(reinterpret_cast<const int32_t*>(references))
                                       : Int(static_cast<int32_t>(face.reference))) &
                0xff;
    const auto mask = static_cast<int32_t>(face.compareMask);
    stencil_passed &= compare(face.compareOp, reference & mask, stored & mask).bits();
  }
  uint32_t passed = stencil_passed;
  if (format != DepthFormat::None) {
    passed = test_depth(format, tests.depth_compare, tests.depth_write, memory.depth, depth, Mask::from_bits(passed));
  }
  const auto write_mask = static_cast<int32_t>(face.writeMask & 0xff);
  if (tests.stencil && write_mask != 0) {
    Int value = select(Mask::from_bits(passed), stencil_result(face.passOp, stored, reference), stored);
    value = select(Mask::from_bits(covered & ~stencil_passed), stencil_result(face.failOp, stored, reference), value);
    value =
        select(Mask::from_bits(stencil_passed & ~passed), stencil_result(face.depthFailOp, stored, reference), value);
    store_narrowed((value & write_mask) | (stored & ~write_mask), stencil);
  }
  return passed;
}

HWY_INLINE std::byte* quad_memory(const jit::TileTarget& target, uint32_t texel_bytes, uint32_t place,
                                  uint32_t sample) {
  return target.base + sample * target.sample_pitch + place / 64 * target.row_pitch +
         size_t{place % 64} * 4 * texel_bytes;
}

// One sample of four unrelated quads of an attachment, copied side by side so that they can be tested as a block.
class GatheredQuads {
 public:
  HWY_INLINE GatheredQuads(const jit::TileTarget& target, uint32_t texel_bytes, const jit::Quad* quads, uint32_t sample)
      : texel_bytes_(texel_bytes) {
    for (int q = 0; q < 4 && texel_bytes != 0; ++q) {
      homes_[q] = quad_memory(target, texel_bytes, quads[q].place, sample);
      with_texel_type([&](auto texel) { std::memcpy(bytes_ + q * sizeof texel * 4, homes_[q], sizeof texel * 4); });
    }
  }

  HWY_INLINE std::byte* data() { return bytes_; }

  // Only `lanes` go back, as two quads may share their memory.
  HWY_INLINE void write_back(uint32_t lanes) {
    if (texel_bytes_ == 0) return;
    with_texel_type([&](auto texel) {
      using Texel = decltype(texel);
      for (int q = 0; q < 4; ++q) {
        Texel home[4];
        Texel tested[4];
        std::memcpy(home, homes_[q], sizeof home);
        std::memcpy(tested, bytes_ + q * sizeof tested, sizeof tested);
        for (int i = 0; i < 4; ++i) home[i] ^= (home[i] ^ tested[i]) & (0u - ((lanes >> (q * 4 + i)) & 1));
        // Keeps the compiler from making a masked store, which is microcode on AMD's CPUs.
        std::atomic_signal_fence(std::memory_order_seq_cst);
        std::memcpy(homes_[q], home, sizeof home);
      }
    });
  }

 private:
  template <typename Function>
  HWY_INLINE void with_texel_type(const Function& function) const {
    if (texel_bytes_ == 4) return function(uint32_t{});
    if (texel_bytes_ == 2) return function(uint16_t{});
    function(uint8_t{});
  }

  alignas(64) std::byte bytes_[64];
  std::byte* homes_[4];
  uint32_t texel_bytes_;
};

// Tests one sample of four quads, and returns the lanes of `covered` that pass. `front` is the lanes that face the
// front.
HWY_INLINE uint32_t test_quads(const LateTestContext& context, const jit::Quad* quads, uint32_t sample,
                               const Float& depth, const uint32_t* references, uint32_t front, uint32_t covered) {
  const FragmentTests& tests = context.setup->late;
  const uint32_t place = quads[0].place;
  const bool is_block =
      place % 4 == 0 && quads[1].place == place + 1 && quads[2].place == place + 2 && quads[3].place == place + 3;
  const uint32_t texel_bytes = tests.depth_format != DepthFormat::None ? depth_bytes(tests.depth_format) : 0;
  if (is_block && tests.depth_only()) {
    return test_depth(tests.depth_format, tests.depth_compare, tests.depth_write,
                      quad_memory(context.depth, texel_bytes, place, sample), depth, Mask::from_bits(covered));
  }
  GatheredQuads depths(context.depth, texel_bytes, quads, sample);
  GatheredQuads stencils(context.stencil, tests.stencil ? 1 : 0, quads, sample);
  uint32_t passed = 0;
  for (uint32_t left = covered; left != 0;) {
    const bool front_facing = (left & front) != 0;
    const uint32_t lanes = tests.stencil && front_facing ? left & front : left;
    passed |= test_samples(tests, front_facing, {depths.data(), stencils.data()}, depth, references, lanes);
    left &= ~lanes;
  }
  if (tests.depth_write) depths.write_back(passed);
  stencils.write_back(covered);
  return passed;
}

// jit::LateTests.
inline void late_tests(const jit::FragmentArgs* args, const jit::Quad* quads, uint32_t* coverage,
                       const float* shader_depth, const uint32_t* references) {
  using jit::PrimitiveSetup;
  auto& context = *static_cast<LateTestContext*>(args->late_tests_context);
  const FragmentTests& tests = context.setup->late;
  const SamplePattern& samples = *context.setup->samples;
  const auto setup = [&](int q) -> const PrimitiveSetup& { return args->setups[quads[q].setup]; };
  const Float x = to_float(Int::load(kLaneX) & 1) + per_quad([&](int q) {
                    const uint32_t place = quads[q].place;
                    return static_cast<float>(args->tile_x + (place & 60) + (place & 1) * 2) - setup(q).origin_x;
                  });
  const Float y = to_float(Int::load(kLaneY) & 1) + per_quad([&](int q) {
                    const uint32_t place = quads[q].place;
                    const uint32_t row = place / 64;
                    return static_cast<float>(args->tile_y + row * 4 + (place & 2)) - setup(q).origin_y;
                  });
  uint32_t front = 0;
  for (int q = 0; q < 4; ++q) front |= (setup(q).front_facing * 15) << (q * 4);

  for (uint32_t sample = 0; sample < samples.count && tests.any(); ++sample) {
    uint32_t covered = 0;
    for (int q = 0; q < 4; ++q) covered |= ((coverage[q] >> (sample * 4)) & 15) << (q * 4);
    if (covered == 0) continue;
    Float depth;
    if (shader_depth != nullptr) {
      depth = Float::load(shader_depth);
    } else {
      depth =
          per_quad([&](int q) { return setup(q).at_origin[PrimitiveSetup::kDepth]; }) +
          per_quad([&](int q) { return setup(q).per_x[PrimitiveSetup::kDepth]; }) * (x + samples.positions[sample][0]) +
          per_quad([&](int q) { return setup(q).per_y[PrimitiveSetup::kDepth]; }) * (y + samples.positions[sample][1]);
    }
    depth = clamp(depth, per_quad([&](int q) { return setup(q).depth_min; }),
                  per_quad([&](int q) { return setup(q).depth_max; }));

    const uint32_t passed = test_quads(context, quads, sample, depth, references, front, covered);
    for (int q = 0; q < 4; ++q) coverage[q] &= ~((((covered & ~passed) >> (q * 4)) & 15) << (sample * 4));
  }
  for (int q = 0; q < 4; ++q) context.samples_passed += std::popcount(coverage[q]);
}

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
