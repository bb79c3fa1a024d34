#include "shader_jit/stages/fragment_io.h"

#include "shader_jit/codegen/control.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using Mode = ir::InterpolationMode;

Point pixel_centre() { return {constant(kF32, 0.5f), constant(kF32, 0.5f)}; }

}  // namespace

FragmentIo::FragmentIo(const Stage& stage, const ir::Reflection& shader, const FragmentKey& key,
                       const Interpolator& inputs, const Fragments& fragments)
    : stage_(stage), shader_(shader), key_(key), inputs_(inputs), fragments_(fragments) {
  in_pixel_ = fragments.sample.present() ? sample_position(fragments.sample) : offset_position(0.0f, 0.0f);
  for (const uint32_t s : slots_of(shader.inputs_read[0])) {
    const ir::InputSlot& input = shader.inputs[s];
    if (inputs.is_flat(s, false) || input.mode == Mode::PerVertex) continue;
    const bool at_centroid = input.point == ir::InterpolationPoint::Centroid;
    Weights& weights = weights_[input.mode == Mode::NoPerspective][at_centroid];
    if (!weights.b1.present()) weights = inputs.weights(input.mode, position(at_centroid ? centroid() : in_pixel_));
  }

  if (!shader.demotes) return;
  for (const bool second : {false, true}) {
    for (uint32_t i = 0; i < colors_[second].size(); ++i) {
      if (shader.outputs_written[second].has(slot::kGeneric + i)) colors_[second][i].variable = Var(kU32[kLanes]);
    }
  }
  for (size_t i = 0; i < builtins_.size(); ++i) {
    if (shader.builtins_written[i]) builtins_[i].variable = Var(kU32[kLanes]);
  }
}

// Every sum here is exact for positions on the sub-pixel grid, so their order does not show.
Point FragmentIo::position(const Point& in_pixel) const {
  return {fragments_.in_tile.x + (fragments_.offset.x + in_pixel.x),
          fragments_.in_tile.y + (fragments_.offset.y + in_pixel.y)};
}

// An offset is from the fragment's centre, in units of its size.
Point FragmentIo::offset_position(Val x, Val y) const {
  const Point in_pixel{x + pixel_centre().x, y + pixel_centre().y};
  if (!fragments_.coarse) return in_pixel;
  const CoarseFragments& area = *fragments_.coarse;
  return {in_pixel.x * convert(as_signed(area.width()), kF32), in_pixel.y * convert(as_signed(area.height()), kF32)};
}

// In a fragment of several pixels, `sample` is a coverage index.
Point FragmentIo::sample_position(Val sample) const {
  if (!fragments_.coarse) return position_in_pixel(sample);
  const auto [pixel, number] = fragments_.coarse->place_of(as_unsigned(sample));
  const Point in_pixel = position_in_pixel(number);
  return {pixel.x + in_pixel.x, pixel.y + in_pixel.y};
}

Point FragmentIo::position_in_pixel(Val sample) const {
  const Val positions = stage_.field(kPtr, offsetof(FragmentArgs, sample_positions));
  const Val first = key_.samples == 1 ? zero(kU32) : (convert(sample, kU32) & (key_.samples - 1)) * 2;
  if (!first.is_vector()) {
    return {load_invariant(kF32, positions + first * 4), load_invariant(kF32, positions + first * 4 + 4)};
  }
  const Val table = load_invariant(kF32[2 * key_.samples], positions);
  return {permute(table, first), permute(table, first + 1)};
}

// The fragment's centre where all samples are covered or none is, and else the first covered sample.
Point FragmentIo::centroid() const {
  if (const std::optional<CoarseFragments>& coarse = fragments_.coarse) {
    const Val mask = coarse->sample_mask();
    const Point first = sample_position(trailing_zeros(mask));
    const Val centred = (mask == 0) | (mask == coarse->all_samples());
    return {select(centred, in_pixel_.x, first.x), select(centred, in_pixel_.y, first.y)};
  }
  if (key_.samples == 1 || key_.sample_shading == 1) return in_pixel_;
  const Coverage& coverage = fragments_.coverage;
  Point point = pixel_centre();
  for (uint32_t s = key_.samples; s-- > 0;) {
    const Val covered = coverage.has_sample(constant(kU32, s));
    const Point sample = sample_position(constant(kU32, s));
    point = {select(covered, sample.x, point.x), select(covered, sample.y, point.y)};
  }
  const Val whole = coverage.all_samples(key_.samples);
  return {select(whole, 0.5f, point.x), select(whole, 0.5f, point.y)};
}

const Weights& FragmentIo::weights_of(uint32_t slot) const {
  const ir::InputSlot& input = shader_.inputs[slot];
  return weights_[input.mode == Mode::NoPerspective][input.point == ir::InterpolationPoint::Centroid];
}

Val FragmentIo::load_builtin(Builtin builtin) {
  const std::optional<CoarseFragments>& coarse = fragments_.coarse;
  const auto setup_word = [&](size_t offset) { return bitcast(inputs_.setups().word(offset), kU32); };
  const auto arg = [&](size_t offset) { return stage_.field(kU32, offset); };

  switch (builtin) {
    case Builtin::FragCoordX:
      return position(in_pixel_).x;
    case Builtin::FragCoordY:
      return position(in_pixel_).y;
    case Builtin::FragCoordZ:
      return inputs_.plane(PrimitiveSetup::kDepth, position(in_pixel_));
    case Builtin::FragCoordW:
      return inputs_.plane(PrimitiveSetup::kInverseW, position(in_pixel_));
    case Builtin::PointCoordX:
      return inputs_.plane(PrimitiveSetup::kB1, position(in_pixel_));
    case Builtin::PointCoordY:
      return inputs_.plane(PrimitiveSetup::kB2, position(in_pixel_));
    case Builtin::PixelX:
      return convert(position(pixel_centre()).x, kI32);
    case Builtin::PixelY:
      return convert(position(pixel_centre()).y, kI32);
    case Builtin::SamplePositionX:
      return in_pixel_.x;
    case Builtin::SamplePositionY:
      return in_pixel_.y;
    case Builtin::ShadingRate:
      return coarse ? coarse->rate_flags() : zero(kU32);
    case Builtin::FragSizeX:
      return coarse ? coarse->width() : constant(kU32, 1);
    case Builtin::FragSizeY:
      return coarse ? coarse->height() : constant(kU32, 1);
    case Builtin::FragInvocationCount:
      if (key_.sample_shading == FragmentKey::kSampleGroups) {
        return constant(kU32, key_.samples) / arg(offsetof(FragmentArgs, group_samples));
      }
      return constant(kU32, fragments_.sample.present() ? key_.samples : 1);
    case Builtin::FullyCovered:
      return key_.marks_full_coverage ? setup_word(offsetof(PrimitiveSetup, fully_covered)) != 0 : zero(kBool);
    case Builtin::FrontFacing:
      return setup_word(offsetof(PrimitiveSetup, front_facing)) != 0;
    case Builtin::PrimitiveId:
      return setup_word(offsetof(PrimitiveSetup, primitive_id));
    case Builtin::ViewportIndex:
      return setup_word(offsetof(PrimitiveSetup, viewport_index));
    case Builtin::SampleId:
      return fragments_.sample.present() ? fragments_.sample : zero(kU32);
    case Builtin::SampleMaskIn:
      if (fragments_.sample_mask.present()) return fragments_.sample_mask;
      return coarse ? coarse->sample_mask() : fragments_.coverage.sample_mask(key_.samples);
    case Builtin::Layer:
      return arg(offsetof(FragmentArgs, layer));
    case Builtin::ViewIndex:
      return arg(offsetof(FragmentArgs, view_index));
    case Builtin::AttachmentLayer:  // the view is 0 without multiview, and the layer is no greater than it with
      return max(arg(offsetof(FragmentArgs, layer)), arg(offsetof(FragmentArgs, view_index)));
    default:
      return StageIo::load_builtin(builtin);
  }
}

Val FragmentIo::load_input(const IoAccess& access) {
  const uint32_t slot = access.io.slot;
  if (inputs_.is_flat(slot, access.io.second_record)) return inputs_.flat(slot, access.io.second_record);
  if (shader_.inputs[slot].mode == Mode::PerVertex) {
    return inputs_.at_vertex(slot, access.element.present() ? access.element : zero(kI32));
  }
  return inputs_.interpolate(slot, weights_of(slot));
}

Val FragmentIo::interpolate(ir::Op op, ir::IoInfo io, Val a, Val b) {
  if (inputs_.is_flat(io.slot, io.second_record)) return inputs_.flat(io.slot, io.second_record);
  const Point in_pixel = op == ir::Op::InterpolateCentroid ? centroid()
                         : op == ir::Op::InterpolateSample ? sample_position(a)
                                                           : offset_position(a, b);
  return inputs_.interpolate(io.slot, inputs_.weights(shader_.inputs[io.slot].mode, position(in_pixel)));
}

void FragmentIo::Output::set(Val bits) {
  value = bitcast(bits, kU32);
  if (variable.present()) variable.set(value);
}

void FragmentIo::store_builtin(ir::BuiltinOutput output, const IoAccess& /*access*/, Val value) {
  builtins_[static_cast<size_t>(output)].set(value);
}

void FragmentIo::store_output(const IoAccess& access, Val value) {
  auto& colors = colors_[access.io.second_record];
  if (const uint32_t i = access.io.slot - slot::kGeneric; i < colors.size()) colors[i].set(value);
}

Val FragmentIo::color(uint32_t location, uint32_t channel, bool second) const {
  return location < kMaxColorAttachments ? colors_[second][location * 4 + channel].get() : Val();
}

Val FragmentIo::builtin_output(ir::BuiltinOutput output) const { return builtins_[static_cast<size_t>(output)].get(); }

}  // namespace scoria::jit
