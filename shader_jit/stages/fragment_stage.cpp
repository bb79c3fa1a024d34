// Generates the fragment routine (shader_jit/abi/fragment.h): its loops round the shader.
#include <algorithm>
#include <vector>

#include "shader_jit/abi/fragment.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/paired_body.h"
#include "shader_jit/ir/nan_bits.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/fragment_output.h"
#include "shader_jit/stages/quad_list.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

// Whether lanes outside the primitive, whose inputs are extrapolated, could run long or reach a wild address.
bool strays_without_mask(const ir::Shader& shader, ir::RegionId region = ir::kRootRegion) {
  return std::ranges::any_of(shader.regions[region], [&](ir::Value value) {
    const ir::Inst& inst = shader[value];
    if (inst.op == ir::Op::Load) return inst.memory().space == ir::Space::Physical;
    if (inst.op == ir::Op::Loop || inst.op == ir::Op::RayCall) return true;
    if (inst.op == ir::Op::Call) return strays_without_mask(*shader.parts[inst.imm]);
    if (inst.op == ir::Op::If && strays_without_mask(shader, inst.else_body())) return true;
    return ir::has_body(inst.op) && strays_without_mask(shader, inst.body());
  });
}

// From a table, as a load broadcasts for nothing and a scalar conversion is slow to reach the vector unit.
Point block_corner(Val place) {
  static constexpr float kCorners[] = {0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60};
  const Val table = constant_memory(kCorners, sizeof kCorners);
  return {load_invariant(kF32, table + (place & 0x3c)), load_invariant(kF32, table + (place >> 4 & 0x3c))};
}

// The colours that are blended or converted on their way to every attachment that takes them.
SlotSet unseen_outputs(const FragmentKey& key) {
  SlotSet slots;
  slots.add(0, slot::kCount);
  for (const ColorKey& color : key.colors) {
    if (color.format == VK_FORMAT_UNDEFINED || color.location >= kMaxColorAttachments) continue;
    if (format_info(color.format).channels[0].bits == 32 && (!color.blend_enable || color.logic_op_enable)) {
      slots.remove(slot::kGeneric + color.location * 4, 4);
    }
  }
  return slots;
}

class FragmentRoutine {
 public:
  FragmentRoutine(const Stage& stage, const FragmentKey& key)
      : stage_(stage),
        key_(key),
        output_(stage, key),
        shader_(ir::specialise(stage.shader, output_.live_slots())),
        setups_(stage.field(kPtr, offsetof(FragmentArgs, setups))) {
    if (shader_.parts.empty()) ir::canonicalise_nans(shader_, unseen_outputs(key));  // else done before the split
    // A whole block is placed as one; otherwise each quad is, or each coarse fragment.
    const Val lane = key.coarse ? zero(kU32) : key.whole_blocks ? lane_numbers() : lane_numbers() & 3;
    const Val x = stage.field(kU32, offsetof(FragmentArgs, tile_x)) + ((lane & 1) | (lane >> 1 & 2));
    const Val y = stage.field(kU32, offsetof(FragmentArgs, tile_y)) + ((lane >> 1 & 1) | (lane >> 2 & 2));
    pixel_offset_ = {convert(as_signed(x), kF32), convert(as_signed(y), kF32)};
  }

  void emit() {
    const Val quads = quad_list();
    const Val end = stage_.field(kU32, offsetof(FragmentArgs, quad_count)) * quad_bytes();
    const Var next(zero(kU32));
    if (!shades_samples() && gains_from_pairing(shader_, key_.whole_blocks != 0)) {
      do_while([&] {
        next.set(next.get() + shade_pair(quads + next.get(), next.get() + group_bytes() < end));
        return next.get() < end;
      });
      return;
    }
    const auto shade_next = [&](const Interpolator& inputs) {
      shade_group(quads + next.get(), inputs);
      next.set(next.get() + group_bytes());
    };

    do_while([&] {
      const Interpolator inputs = inputs_of(quads + next.get());
      if (!key_.whole_blocks) {
        shade_next(inputs);
        return next.get() < end;
      }
      // The blocks of one primitive follow each other, and its values are loaded once for all of them.
      const Val setup = quad_field(quads + next.get(), offsetof(Quad, setup));
      const Label run_end;
      do_while([&] {
        shade_next(inputs);
        run_end.jump_if(next.get() >= end);
        return quad_field(quads + next.get(), offsetof(Quad, setup)) == setup;
      });
      run_end.place();
      return next.get() < end;
    });
  }

 private:
  uint32_t quad_bytes() const { return key_.coarse ? sizeof(CoarseQuad) : sizeof(Quad); }
  uint32_t group_bytes() const { return 4 * quad_bytes(); }
  uint32_t pieces() const { return key_.whole_blocks ? 1 : 4; }
  bool shades_samples() const { return key_.sample_shading != 0; }

  Interpolator inputs_of(Val group) const {
    std::vector<Val> setups;
    for (uint32_t q = 0; q < pieces(); ++q) {
      setups.push_back(setups_ +
                       quad_field(group + q * quad_bytes(), offsetof(Quad, setup)) * uint32_t{sizeof(PrimitiveSetup)});
    }
    return {shader_.reflection, key_, QuadRecords(setups)};
  }

  Val quad_list() const {
    return stage_.field(kPtr, key_.coarse ? offsetof(FragmentArgs, coarse_quads) : offsetof(FragmentArgs, quads));
  }

  Val untested_sample_mask(Val group) const {
    if (!key_.untested_sample_mask) return {};
    const Val untested =
        stage_.field(kPtr, offsetof(FragmentArgs, untested)) + (convert(group, kU64) - convert(quad_list(), kU64));
    if (!key_.coarse) return Coverage(quad_coverage(untested)).sample_mask(key_.samples);
    return CoarseFragments(untested, key_.samples, output_.sample_numbers()).sample_mask();
  }

  Fragments fragments_of(Val group) const {
    if (key_.coarse) {
      const CoarseFragments coarse(group, key_.samples, output_.sample_numbers());
      return {coarse.corner(), pixel_offset_, coarse.coverage(), {}, coarse, untested_sample_mask(group)};
    }
    const Point in_tile = key_.whole_blocks ? block_corner(quad_field(group, offsetof(Quad, place)))
                                            : pixel_corners(quad_places(group), zero(kU32));
    return {in_tile, pixel_offset_, Coverage(quad_coverage(group)), {}, {}, untested_sample_mask(group)};
  }

  void shade_group(Val group, const Interpolator& inputs) {
    const Fragments pixels = fragments_of(group);
    if (!shades_samples()) {
      shade(group, inputs, pixels);
      return;
    }
    if (key_.sample_shading == FragmentKey::kSampleGroups) return shade_sample_groups(group, inputs, pixels);
    for_range(0u, uint32_t{key_.samples}, 1u, [&](Val sample) {
      when(any(pixels.coverage.has_sample(sample)),
           [&] { shade(group, inputs, {pixels.in_tile, pixel_offset_, pixels.coverage.only_sample(sample), sample}); });
    });
  }

  // Each is shaded at its first sample.
  void shade_sample_groups(Val group, const Interpolator& inputs, const Fragments& pixels) {
    const Val count = stage_.field(kU32, offsetof(FragmentArgs, group_samples));
    for_range(0u, uint32_t{key_.samples}, count, [&](Val first) {
      const Val samples = ((constant(kU32, 1) << count) - 1) << first;
      const Coverage own = pixels.coverage.only_samples(samples, key_.samples);
      const Val untested = pixels.sample_mask.present() ? pixels.sample_mask & samples : Val();
      when(any(own.any_sample()),
           [&] { shade(group, inputs, {pixels.in_tile, pixel_offset_, own, first, {}, untested}); });
    });
  }

  // Shades `group` together with the next, or with a copy of itself whose results are dropped. Returns the bytes done.
  Val shade_pair(Val group, Val has_next) {
    const auto partner = [&] { return select(has_next, group + group_bytes(), group); };
    if (key_.whole_blocks)
      has_next &= quad_field(partner(), offsetof(Quad, setup)) == quad_field(group, offsetof(Quad, setup));
    const std::array groups = {group, partner()};
    const std::array inputs = {inputs_of(group), inputs_of(key_.whole_blocks ? group : groups[1])};
    const std::array fragments = {fragments_of(groups[0]), fragments_of(groups[1])};
    std::array io = {FragmentIo(stage_, shader_.reflection, key_, inputs[0], fragments[0]),
                     FragmentIo(stage_, shader_.reflection, key_, inputs[1], fragments[1])};
    const auto half = [&](size_t h) {
      return BodyHalf{&io[h], active_lanes(fragments[h].coverage), fragments[h].coverage.any_sample()};
    };
    const std::array<Val, 2> live = emit_paired_body(describe_body(io[0], inputs[0]), {half(0), half(1)});
    finish_live(groups[0], io[0], fragments[0], live[0]);
    when(has_next, [&] { finish_live(groups[1], io[1], fragments[1], live[1]); });
    return select(has_next, 2 * group_bytes(), group_bytes());
  }

  void shade(Val group, const Interpolator& inputs, const Fragments& fragments) {
    FragmentIo io(stage_, shader_.reflection, key_, inputs, fragments);
    const Val live =
        emit_body(describe_body(io, inputs), active_lanes(fragments.coverage), fragments.coverage.any_sample());
    finish_live(group, io, fragments, live);
  }

  void finish_live(Val group, const FragmentIo& io, const Fragments& fragments, Val live) const {
    if (key_.coarse) return finish_coarse(group, io, live);
    const auto write = [&](const Coverage& coverage) {
      output_.write({group, key_.whole_blocks != 0, coverage, key_.sample_shading == 1 ? fragments.sample : Val()},
                    ShaderOutputs(io));
    };
    if (!shader_.reflection.demotes) return write(fragments.coverage);
    when(any(live), [&] { write(fragments.coverage.only_lanes(live)); });
  }

  // Each quad's results are spread over its block.
  void finish_coarse(Val group, const FragmentIo& io, Val live) const {
    for_range(0u, 4u, 1u, [&](Val number) {
      const Val quad = group + number * uint32_t{sizeof(CoarseQuad)};
      const Val rate = load_invariant(kU32, quad + offsetof(CoarseQuad, rate));
      const Val lanes = key_.coarse == FragmentKey::kImageRate
                            ? shading_lanes(number, rate, quad_field(quad, offsetof(Quad, place)))
                            : shading_lanes(number, rate);
      Coverage coverage(quad_coverage(quad));
      if (shader_.reflection.demotes)
        coverage = coverage.only_lanes(((mask_bits(broadcast(live, kLanes)) >> lanes) & 1) != 0);
      output_.write({quad, true, coverage, {}, rate}, ShaderOutputs(io, lanes));
    });
  }

  Body describe_body(FragmentIo& io, const Interpolator& inputs) const {
    Body body = stage_.body(shader_, io, {Builtin::Layer, Builtin::ViewIndex, Builtin::AttachmentLayer});
    for (const Builtin builtin : {Builtin::SampleId, Builtin::SamplePositionX, Builtin::SamplePositionY}) {
      body.shapes[builtin].shape = ir::Shape::Uniform;
    }
    if (!key_.whole_blocks) return body;
    for (const Builtin builtin : {Builtin::FrontFacing, Builtin::PrimitiveId, Builtin::ViewportIndex}) {
      body.shapes[builtin].shape = ir::Shape::Uniform;
    }
    body.shapes.uniform_second_record = true;
    body.shapes.uniform_inputs = std::ranges::all_of(slots_of(shader_.reflection.inputs_read[0]),
                                                     [&](uint32_t slot) { return inputs.is_flat(slot, false); });
    return body;
  }

  Val active_lanes(const Coverage& coverage) const {
    const ir::Reflection& shader = shader_.reflection;
    if (!needs_exact_lanes(shader_) && !strays_without_mask(shader_)) return {};
    return shader.uses_derivatives || shader.uses_subgroup_ops ? coverage.quad_is_covered() : coverage.any_sample();
  }

  const Stage& stage_;
  const FragmentKey& key_;
  FragmentOutput output_;
  ir::Shader shader_;
  Val setups_;
  Point pixel_offset_;
};

}  // namespace

void emit_fragment_routine(const Stage& stage, const FragmentKey& key) { FragmentRoutine(stage, key).emit(); }

}  // namespace scoria::jit
