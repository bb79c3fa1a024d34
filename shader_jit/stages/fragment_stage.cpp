// Generates the fragment routine (shader_jit/fragment_abi.h): its loops, and the operations that follow the shader.
#include <algorithm>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/descriptor.h"
#include "shader_jit/emit/paired_body.h"
#include "shader_jit/fragment_abi.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/blend.h"
#include "shader_jit/stages/color_write.h"
#include "shader_jit/stages/fragment_io.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::BuiltinOutput;

constexpr uint32_t kGroupBytes = 4 * sizeof(Quad);
constexpr uint32_t kFirstAlpha = slot::kGeneric + 3;

struct Attachment {
  uint32_t index;
  uint32_t location;
  Blender blender;
};

// Those that the shader has a colour for, and that the key lets it change.
std::vector<Attachment> written_attachments(const ir::Reflection& shader, const FragmentKey& key) {
  std::vector<Attachment> attachments;
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i) {
    const ColorKey& color = key.colors[i];
    if (!can_render(color.format) || color.location >= kMaxColorAttachments) continue;
    SlotSet slots;
    slots.add(slot::kGeneric + color.location * 4, 4);
    const Blender blender(color);
    if (!(slots & shader.outputs_written[0]).empty() && blender.writes_anything()) {
      attachments.push_back({i, color.location, blender});
    }
  }
  return attachments;
}

std::array<SlotSet, 2> live_outputs(const std::vector<Attachment>& attachments, const FragmentKey& key) {
  std::array<SlotSet, 2> live;
  for (const Attachment& attachment : attachments) {
    live[0].add(slot::kGeneric + attachment.location * 4, 4);
    if (attachment.blender.uses_second_color()) live[1].add(slot::kGeneric + attachment.location * 4, 4);
  }
  if (key.alpha_to_coverage) live[0].add(kFirstAlpha);
  return live;
}

// Whether lanes outside the primitive, whose inputs are extrapolated, could run long or reach a wild address.
bool strays_without_mask(const ir::Shader& shader, ir::RegionId region = ir::kRootRegion) {
  return std::ranges::any_of(shader.regions[region], [&](ir::Value value) {
    const ir::Inst& inst = shader[value];
    if (inst.op == ir::Op::Load) return inst.memory().space == ir::Space::Physical;
    if (inst.op == ir::Op::Loop) return true;
    if (inst.op == ir::Op::If && strays_without_mask(shader, inst.else_body())) return true;
    return ir::has_body(inst.op) && strays_without_mask(shader, inst.body());
  });
}

// Lane 4q + p gets element q * stride + first.
Val per_quad(Val vector, int stride, int first) {
  return shuffle(vector, kLanes, [&](int lane) { return lane / 4 * stride + first; });
}

Point quad_corners(Val places) {
  return {convert(as_signed((places & 0x3c) | (places << 1 & 2)), kF32),
          convert(as_signed((places >> 4 & 0x3c) | (places & 2)), kF32)};
}

// From a table, as a load broadcasts for nothing and a scalar conversion is slow to reach the vector unit.
Point block_corner(Val place) {
  static constexpr float kCorners[] = {0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60};
  const Val table = constant_memory(kCorners, sizeof kCorners);
  return {load_invariant(kF32, table + (place & 0x3c)), load_invariant(kF32, table + (place >> 4 & 0x3c))};
}

class FragmentRoutine {
 public:
  FragmentRoutine(const Stage& stage, const FragmentKey& key)
      : stage_(stage),
        key_(key),
        attachments_(written_attachments(stage.shader.reflection, key)),
        shader_(ir::specialise(stage.shader, live_outputs(attachments_, key))),
        setups_(stage.field(kPtr, offsetof(FragmentArgs, setups))) {
    // A whole block is placed as one; otherwise each quad is.
    const Val lane = key.whole_blocks ? lane_numbers() : lane_numbers() & 3;
    const Val x = stage.field(kU32, offsetof(FragmentArgs, tile_x)) + ((lane & 1) | (lane >> 1 & 2));
    const Val y = stage.field(kU32, offsetof(FragmentArgs, tile_y)) + ((lane >> 1 & 1) | (lane >> 2 & 2));
    pixel_offset_ = {convert(as_signed(x), kF32), convert(as_signed(y), kF32)};
  }

  void emit() {
    const Val quads = stage_.field(kPtr, offsetof(FragmentArgs, quads));
    const Val end = stage_.field(kU32, offsetof(FragmentArgs, quad_count)) * uint32_t{sizeof(Quad)};
    const Var next(zero(kU32));
    if (!shades_samples() && gains_from_pairing(shader_, key_.whole_blocks != 0)) {
      do_while([&] {
        next.set(next.get() + shade_pair(quads + next.get(), next.get() + kGroupBytes < end));
        return next.get() < end;
      });
      return;
    }
    const auto shade_next = [&](const Interpolator& inputs) {
      shade_group(quads + next.get(), inputs);
      next.set(next.get() + kGroupBytes);
    };

    do_while([&] {
      const Interpolator inputs = inputs_of(quads + next.get());
      if (!key_.whole_blocks) {
        shade_next(inputs);
        return next.get() < end;
      }
      // The blocks of one primitive follow each other, and its values are loaded once for all of them.
      const Val setup = quad_field(quads + next.get(), 0, offsetof(Quad, setup));
      const Label run_end;
      do_while([&] {
        shade_next(inputs);
        run_end.jump_if(next.get() >= end);
        return quad_field(quads + next.get(), 0, offsetof(Quad, setup)) == setup;
      });
      run_end.place();
      return next.get() < end;
    });
  }

 private:
  uint32_t pieces() const { return key_.whole_blocks ? 1 : 4; }
  bool shades_samples() const { return key_.sample_shading && key_.samples > 1; }

  static Val quad_field(Val group, uint32_t quad, size_t offset) {
    return convert(load_invariant(kU16, group + (quad * sizeof(Quad) + offset)), kU32);
  }

  Interpolator inputs_of(Val group) const {
    std::vector<Val> setups;
    for (uint32_t q = 0; q < pieces(); ++q) {
      setups.push_back(setups_ + quad_field(group, q, offsetof(Quad, setup)) * uint32_t{sizeof(PrimitiveSetup)});
    }
    return {shader_.reflection, key_, QuadRecords(setups)};
  }

  Fragments fragments_of(Val group) const {
    static_assert(sizeof(Quad) == 8 && offsetof(Quad, place) == 2 && offsetof(Quad, coverage) == 4);
    const Val words = load_invariant(kU32[8], group);
    const Point in_tile = key_.whole_blocks ? block_corner(quad_field(group, 0, offsetof(Quad, place)))
                                            : quad_corners(per_quad(words, 2, 0) >> 16);
    return {in_tile, pixel_offset_, Coverage(per_quad(words, 2, 1)), {}};
  }

  void shade_group(Val group, const Interpolator& inputs) {
    const Fragments pixels = fragments_of(group);
    if (!shades_samples()) {
      shade(group, inputs, pixels);
      return;
    }
    for_range(0u, uint32_t{key_.samples}, 1u, [&](Val sample) {
      when(any(pixels.coverage.has_sample(sample)),
           [&] { shade(group, inputs, {pixels.in_tile, pixel_offset_, pixels.coverage.only_sample(sample), sample}); });
    });
  }

  // Shades `group` together with the next, or with a copy of itself whose results are dropped. Returns the bytes done.
  Val shade_pair(Val group, Val has_next) {
    const auto partner = [&] { return select(has_next, group + kGroupBytes, group); };
    if (key_.whole_blocks)
      has_next &= quad_field(partner(), 0, offsetof(Quad, setup)) == quad_field(group, 0, offsetof(Quad, setup));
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
    return select(has_next, 2 * kGroupBytes, kGroupBytes);
  }

  void shade(Val group, const Interpolator& inputs, const Fragments& fragments) {
    FragmentIo io(stage_, shader_.reflection, key_, inputs, fragments);
    const Val live =
        emit_body(describe_body(io, inputs), active_lanes(fragments.coverage), fragments.coverage.any_sample());
    finish_live(group, io, fragments, live);
  }

  void finish_live(Val group, const FragmentIo& io, const Fragments& fragments, Val live) const {
    if (!shader_.reflection.demotes) {
      finish(group, io, fragments.coverage, fragments.sample);
      return;
    }
    when(any(live), [&] { finish(group, io, fragments.coverage.only_lanes(live), fragments.sample); });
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

  void finish(Val group, const FragmentIo& io, Coverage coverage, Val sample) const {
    if (const Val mask = io.builtin_output(BuiltinOutput::SampleMask); mask.present()) {
      coverage = coverage.only_samples(mask, key_.samples);
    }
    if (const Val alpha = key_.alpha_to_coverage ? io.color(0, 3, false) : Val(); alpha.present()) {
      const Val count = round_to_int(clamp(bitcast(alpha, kF32), 0.0f, 1.0f) * static_cast<float>(key_.samples));
      coverage = coverage.only_samples((constant(kU32, 1) << count) - 1, key_.samples);
    }
    if (key_.late_tests) coverage = run_late_tests(group, io, coverage);

    std::vector<Val> places;
    for (uint32_t q = 0; q < pieces(); ++q) places.push_back(quad_field(group, q, offsetof(Quad, place)));
    for (const Attachment& attachment : attachments_) {
      const Val target = stage_.args + (offsetof(FragmentArgs, colors) + attachment.index * sizeof(TileTarget));
      emit_color_write({target, places, key_.samples, sample}, attachment.blender, blend_sources(io, attachment),
                       coverage);
    }
  }

  Coverage run_late_tests(Val group, const FragmentIo& io, const Coverage& coverage) const {
    const auto in_memory = [](Val value) {
      if (!value.present()) return null_pointer();
      const Val address = stack_memory(kLanes * 4);
      store(address, as_words(value));
      return address;
    };
    const Val words = stack_memory(4 * sizeof(uint32_t));
    store(words, coverage.quad_words());
    call(kVoid, stage_.field(kPtr, offsetof(FragmentArgs, late_tests)),
         {stage_.args, group, words, in_memory(io.builtin_output(BuiltinOutput::FragDepth)),
          in_memory(io.builtin_output(BuiltinOutput::StencilRef))});
    return Coverage(per_quad(load(kU32[4], words), 1, 0));
  }

  BlendSources blend_sources(const FragmentIo& io, const Attachment& attachment) const {
    const Type type = channel_type(attachment.blender.format());
    const auto channel = [&](uint32_t c, bool second) {
      const Val bits = io.color(attachment.location, c, second);
      const bool replaced = c == 3 && key_.alpha_to_one && type.is_float();
      return bits.present() && !replaced ? bitcast(bits, type) : constant(type, c == 3 ? 1 : 0);
    };
    const Val constants = stage_.field(kPtr, offsetof(FragmentArgs, blend_constants));
    BlendSources sources;
    for (uint32_t c = 0; c < 4; ++c) {
      sources.color[c] = channel(c, false);
      sources.second_color[c] = channel(c, true);
      sources.constants[c] = load_invariant(kF32, constants + c * 4);
    }
    return sources;
  }

  const Stage& stage_;
  const FragmentKey& key_;
  std::vector<Attachment> attachments_;
  ir::Shader shader_;
  Val setups_;
  Point pixel_offset_;
};

}  // namespace

void emit_fragment_routine(const Stage& stage, const FragmentKey& key) { FragmentRoutine(stage, key).emit(); }

}  // namespace scoria::jit
