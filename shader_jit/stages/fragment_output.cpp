#include "shader_jit/stages/fragment_output.h"

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/stages/fragment_tap.h"
#include "shader_jit/stages/quad_list.h"

namespace scoria::jit {

using ir::BuiltinOutput;

FragmentOutput::FragmentOutput(const Stage& stage, const FragmentKey& key) : stage_(stage), key_(key) {
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i) {
    const ColorKey& color = key.colors[i];
    if (!can_render(color.format) || color.location >= kMaxColorAttachments) continue;
    SlotSet slots;
    slots.add(slot::kGeneric + color.location * 4, 4);
    const bool has_color =
        !(slots & stage.shader.reflection.outputs_written[0]).empty() || color.location + 1 == key.coverage_location;
    const Blender blender(color);
    if (has_color && blender.writes_anything()) attachments_.push_back({i, color.location, blender});
  }
}

std::array<SlotSet, 2> FragmentOutput::live_slots() const {
  std::array<SlotSet, 2> live;
  for (const Attachment& attachment : attachments_) {
    live[0].add(slot::kGeneric + attachment.location * 4, 4);
    if (attachment.blender.uses_second_color()) live[1].add(slot::kGeneric + attachment.location * 4, 4);
  }
  if (key_.alpha_to_coverage) live[0].add(slot::kGeneric + 3);
  if (key_.tapped) live[0].add(slot::kGeneric, 4 * kMaxColorAttachments);
  return live;
}

void FragmentOutput::write(const OutputPixels& pixels, const ShaderOutputs& outputs) const {
  const Coverage masked = apply_masks(pixels, outputs);
  const Coverage coverage = key_.late_tests ? run_late_tests(pixels.quads, outputs, masked) : masked;
  if (key_.tapped) emit_fragment_tap(stage_.args, pixels.quads, outputs, {pixels.coverage, masked, coverage});

  std::vector<Val> places;
  for (size_t q = 0; q < (pixels.is_block ? 1 : 4); ++q) {
    places.push_back(quad_field(pixels.quads + q * sizeof(Quad), offsetof(Quad, place)));
  }
  for (const Attachment& attachment : attachments_) {
    const FormatInfo& format = attachment.blender.format();
    BlendSources sources = blend_sources(outputs, attachment);
    if (key_.smooth_lines && attachment.location == 0 && !format.is_integer()) {
      sources.color[3] *= line_coverage(pixels.quads);
    }
    if (attachment.location + 1 == key_.coverage_location && format.is_integer()) {
      sources.color[0] = coverage_as_color(pixels, coverage, format);
    }
    const Val target = stage_.args + (offsetof(FragmentArgs, colors) + attachment.index * sizeof(TileTarget));
    if (key_.ratio(attachment.index) == 1) {
      emit_color_write({target, places, key_.samples, pixels.sample}, attachment.blender, sources, coverage);
    } else {
      write_reduced({target, places}, attachment, sources, coverage);
    }
  }
}

void FragmentOutput::write_reduced(ColorWrite write, const Attachment& attachment, const BlendSources& sources,
                                   const Coverage& coverage) const {
  const uint32_t ratio = key_.ratio(attachment.index);
  const uint32_t merged = (key_.mixing & FragmentKey::kTruncates) != 0 ? 1 : ratio;
  const uint32_t modulation = attachment.blender.format().is_integer() ? 0 : key_.mixing & 3;
  static_assert(VK_COVERAGE_MODULATION_MODE_RGB_NV == 1 && VK_COVERAGE_MODULATION_MODE_ALPHA_NV == 2);
  const Val mask = coverage.sample_mask(key_.samples);
  write.samples = key_.samples / ratio;
  for_range(0u, write.samples, 1u, [&](Val sample) {
    const Val count = bit_count(mask >> sample * merged & ((1u << merged) - 1));
    Val factor = convert(as_signed(count), kF32) * (1.0f / static_cast<float>(merged));
    if ((key_.mixing & FragmentKey::kFactorTable) != 0) {
      const Val table = stage_.field(kPtr, offsetof(FragmentArgs, coverage_factors));
      factor = permute(load_invariant(kF32[kMaxSamples], table), count - 1);
    }
    BlendSources modulated = sources;
    for (uint32_t c = 0; c < 4; ++c) {
      if ((modulation & (c < 3 ? 1 : 2)) == 0) continue;
      modulated.color[c] *= factor;
      modulated.second_color[c] *= factor;
    }
    write.only_sample = sample;
    emit_color_write(write, attachment.blender, modulated,
                     Coverage(constant(kU32[kLanes], ~0u)).only_lanes(count != 0));
  });
}

Val FragmentOutput::sample_numbers() const {
  return key_.coarse == FragmentKey::kImageRate ? stage_.field(kPtr, offsetof(FragmentArgs, sample_numbers)) : Val();
}

Val FragmentOutput::pixel_mask(const OutputPixels& pixels, Val fragment_mask) const {
  if (!pixels.rate.present()) return fragment_mask;
  if (key_.coarse != FragmentKey::kImageRate) return fragment_mask >> area_of(pixels).first_coverage_index();
  return NumberedBlock(sample_numbers(), pixels.rate, key_.samples).pixel_mask(fragment_mask);
}

Val FragmentOutput::fragment_mask(const OutputPixels& pixels, const Coverage& coverage) const {
  if (!pixels.rate.present()) return coverage.sample_mask(key_.samples);
  if (key_.coarse != FragmentKey::kImageRate) return area_of(pixels).sample_mask(per_quad(coverage.quad_words(), 1, 0));
  return NumberedBlock(sample_numbers(), pixels.rate, key_.samples).fragment_mask(coverage.sample_mask(key_.samples));
}

Coverage FragmentOutput::apply_masks(const OutputPixels& pixels, const ShaderOutputs& outputs) const {
  Coverage coverage = pixels.coverage;
  if (const Val mask = outputs.builtin_output(BuiltinOutput::SampleMask); mask.present()) {
    coverage = coverage.only_samples(pixel_mask(pixels, mask), key_.samples);
  }
  if (const Val alpha = key_.alpha_to_coverage ? outputs.color(0, 3, false) : Val(); alpha.present()) {
    const Val count = round_bounded(clamp(bitcast(alpha, kF32), 0.0f, 1.0f) * static_cast<float>(key_.samples));
    coverage = coverage.only_samples((constant(kU32, 1) << count) - 1, key_.samples);
  }
  return coverage;
}

Coverage FragmentOutput::run_late_tests(Val quads, const ShaderOutputs& outputs, const Coverage& coverage) const {
  const auto in_memory = [](Val value) {
    if (!value.present()) return null_pointer();
    const Val address = stack_memory(kLanes * 4);
    store(address, as_words(value));
    return address;
  };
  const Val words = stack_memory(4 * sizeof(uint32_t));
  store(words, coverage.quad_words());
  call(kVoid, stage_.field(kPtr, offsetof(FragmentArgs, late_tests)),
       {stage_.args, quads, words, in_memory(outputs.builtin_output(BuiltinOutput::FragDepth)),
        in_memory(outputs.builtin_output(BuiltinOutput::StencilRef))});
  return Coverage(per_quad(load(kU32[4], words), 1, 0));
}

BlendSources FragmentOutput::blend_sources(const ShaderOutputs& outputs, const Attachment& attachment) const {
  const Type type = channel_type(attachment.blender.format());
  const auto channel = [&](uint32_t c, bool second) {
    const Val bits = outputs.color(attachment.location, c, second);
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

// A box filter along the line times one across it.
Val FragmentOutput::line_coverage(Val quads) const {
  std::vector<Val> addresses;
  for (size_t q = 0; q < 4; ++q) {
    const Val record = quad_field(quads + q * sizeof(Quad), offsetof(Quad, setup)) + 1;
    addresses.push_back(stage_.field(kPtr, offsetof(FragmentArgs, setups)) + record * uint32_t{sizeof(PrimitiveSetup)});
  }
  const QuadRecords line(addresses);
  const Point in_tile = pixel_corners(quad_places(quads), lane_numbers() & 3);
  const auto from_origin = [&](Val pixel, size_t tile, size_t origin) {
    return pixel + (convert(stage_.field(kI32, tile), kF32) + 0.5f) - line.word(origin);
  };
  const Val dx = from_origin(in_tile.x, offsetof(FragmentArgs, tile_x), offsetof(PrimitiveSetup, origin_x));
  const Val dy = from_origin(in_tile.y, offsetof(FragmentArgs, tile_y), offsetof(PrimitiveSetup, origin_y));
  const auto overlap = [&](size_t plane, Val from, Val to) {
    const Val at = dx * line.word(offsetof(PrimitiveSetup, per_x) + plane * 4) +
                   dy * line.word(offsetof(PrimitiveSetup, per_y) + plane * 4);
    return clamp(min(at + 0.5f, to) - max(at - 0.5f, from), 0.0f, 1.0f);
  };
  const Val half_width = line.word(offsetof(PrimitiveSetup, w2));
  return overlap(PrimitiveSetup::kB1, 0.0f, line.word(offsetof(PrimitiveSetup, w1))) *
         overlap(PrimitiveSetup::kB2, -half_width, half_width);
}

// The mask is cut to the channel, where an ordinary colour would be clamped.
Val FragmentOutput::coverage_as_color(const OutputPixels& pixels, const Coverage& coverage,
                                      const FormatInfo& format) const {
  const Val mask = fragment_mask(pixels, coverage);
  const uint32_t spare_bits = 32 - format.channels[0].bits;
  return bitcast(mask << spare_bits, channel_type(format)) >> spare_bits;
}

}  // namespace scoria::jit
