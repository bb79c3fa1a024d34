#include "shader_jit/texel/direct_access.h"

#include <cstddef>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/decoded_access.h"
#include "shader_jit/texel/texel_memory.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

struct TexelPlace {
  Val offset;  // U32
  Val in_range;
  Val level;  // I32; absent for the first
};

Val is_below(Val index, Val count) { return as_unsigned(index) < as_unsigned(count); }

TexelPlace locate(const ImageRequest& request) {
  Val in_range = constant(kBool, true);
  Val level_index;
  if (const Val lod = request.arg(ImageArg::Lod); lod.present() && known_bits(lod) != 0) {
    in_range = is_below(lod, request.level_count());
    if (!request.state.image.one_level) level_index = select(in_range, lod, zero(kI32));
  }
  if (request.state.image.has_min_lod && request.operation.op == ir::Op::ImageFetch) {
    const Val lowest = convert(request.image_field(kF32, offsetof(ImageDescriptor, min_lod)), kI32);
    in_range &= (level_index.present() ? level_index : zero(kI32)) >= lowest;
  }

  const Level level = request.level(level_index);
  Val start = level.offset;
  Val offset = request.column_offset(request.arg(ImageArg::X));
  in_range &= is_below(request.arg(ImageArg::X), level.size[0]);
  if (const Val y = request.arg(ImageArg::Y); y.present()) {
    offset += request.row_offset(y, level.row_pitch);
    in_range &= is_below(y, level.size[1]);
  }
  for (const Val& slice : {request.arg(ImageArg::Z), request.arg(ImageArg::Layer)}) {
    if (!slice.present()) continue;
    start += request.slice_offset(slice, level.slice_pitch);
    in_range &= is_below(slice, level.size[2]);
  }
  if (const Val sample = request.arg(ImageArg::Sample); sample.present()) {
    start += as_unsigned(sample) * request.image_field(kU32, offsetof(ImageDescriptor, sample_pitch));
    in_range &= is_below(sample, request.sample_count());
  }
  return {start + offset, in_range, level_index};
}

// A Bool for each lane.
Val writing_lanes(const ImageRequest& request, const TexelPlace& place) {
  Val mask = request.mask & place.in_range;
  if (request.state.image.has_holes) mask &= !request.is_hole(place.offset);
  return broadcast(mask, request.lanes());
}

// Texels out of range are zeros.
TexelWords load_texel_words(const ImageRequest& request, const TexelPlace& place) {
  const Val offsets = request.gather_offsets(select(place.in_range, place.offset, 0u));
  const Val slice = request.arg(request.operation.has(ImageArg::Z) ? ImageArg::Z : ImageArg::Layer);
  TexelWords words =
      request.operation.from_blocks
          ? read_from_blocks(request, place.level, slice, request.arg(ImageArg::X), request.arg(ImageArg::Y))
      : request.operation.finds_holes ? ImageRequest::hole_words(request.is_hole(offsets))
                                      : gather_texels(request.format(), request.base(), offsets);
  for (uint32_t i = 0; i < texel_words(request.format()); ++i) words[i] = select(place.in_range, words[i], 0u);
  return words;
}

// Operands and result are U32 or U64 bits.
Val apply_atomic(ir::AtomicOp op, Val address, Val value, Val comparator) {
  const Type bits = value.type();
  const Type signed_bits = signed_type(bits.bits());
  const auto update = [&](Atomic kind, Type type) {
    return bitcast(atomic(kind, address, bitcast(value, type)), bits);
  };
  switch (op) {
    case ir::AtomicOp::Load:
      return atomic_load(bits, address);
    case ir::AtomicOp::Store:
    case ir::AtomicOp::Exchange:
      return update(Atomic::Exchange, bits);
    case ir::AtomicOp::CompareExchange:
      return atomic_compare_exchange(address, comparator, value);
    case ir::AtomicOp::Add:
      return update(Atomic::Add, bits);
    case ir::AtomicOp::SMin:
      return update(Atomic::Min, signed_bits);
    case ir::AtomicOp::UMin:
      return update(Atomic::Min, bits);
    case ir::AtomicOp::SMax:
      return update(Atomic::Max, signed_bits);
    case ir::AtomicOp::UMax:
      return update(Atomic::Max, bits);
    case ir::AtomicOp::And:
      return update(Atomic::And, bits);
    case ir::AtomicOp::Or:
      return update(Atomic::Or, bits);
    case ir::AtomicOp::Xor:
      return update(Atomic::Xor, bits);
    case ir::AtomicOp::FAdd:
      return update(Atomic::Add, kF32);
    case ir::AtomicOp::FMin:
      return update(Atomic::Min, kF32);
    case ir::AtomicOp::FMax:
      return update(Atomic::Max, kF32);
  }
  return zero(bits);
}

}  // namespace

Channels read_texel(const ImageRequest& request) {
  const TexelPlace place = locate(request);
  const auto read = [&](const ImageRequest& ready) {
    return ready.swizzled(decode(ready.format(), load_texel_words(ready, place)));
  };
  if (!request.state.image.compressed) return read(request);
  const Val layer = request.arg(ImageArg::Layer);
  const Val last = request.level_size({})[2] - 1;
  return with_decoded_texels(request, {level_bit(place.level), layer.present() ? clamp(layer, 0, last) : layer}, read);
}

void write_texel(const ImageRequest& request) {
  const FormatInfo& format = request.format();
  if (!can_render(format.format) || request.state.image.compressed) return;
  Channels data;
  for (uint32_t i = 0; i < 4; ++i) data[i] = request.arg(ImageArg::Data0, i);
  const TexelPlace place = locate(request);
  scatter_texels(format, request.base(), place.offset, encode(format, data), writing_lanes(request, place));
  if (request.state.image.reports_writes) {
    atomic_store(request.image_field(kPtr, offsetof(ImageDescriptor, levels)) + offsetof(LevelTable, written),
                 constant(kU32, 1));
  }
}

Channels update_texel_atomically(const ImageRequest& request) {
  const bool wide = request.operation.has(ImageArg::Data2);
  const Type type = wide ? kU64 : kU32;
  const uint32_t lanes = request.lanes();
  if (request.format().texel_bytes != type.bytes() || request.state.image.compressed)
    return {zero(kU32[lanes]), zero(kU32[lanes])};
  const auto save = [&](Val value) {
    const Val memory = stack_memory(value.type()[lanes].bytes());
    store(memory, broadcast(value, lanes));
    return memory;
  };
  const auto operand = [&](ImageArg low) {
    if (!request.arg(low).present()) return zero(type);
    const Val value = convert(bitcast(request.arg(low), kU32), type);
    return wide ? value | (convert(bitcast(request.arg(low, 2), kU32), type) << 32) : value;
  };
  const TexelPlace place = locate(request);
  const Val offsets = save(place.offset);
  const Val values = save(operand(ImageArg::Data0));
  const Val comparators = save(operand(ImageArg::Data1));
  const Val results = save(zero(type));
  for_each_lane(writing_lanes(request, place), [&](Val lane) {
    const auto own = [&](Val memory) { return load(type, memory + lane * type.bytes()); };
    const Val address = request.base() + load(kU32, offsets + lane * 4);
    store(results + lane * type.bytes(),
          apply_atomic(request.operation.atomic, address, own(values), own(comparators)));
  });
  const Val old = load(type[lanes], results);
  return {convert(old, kU32), wide ? convert(old >> 32, kU32) : Val()};
}

Channels query_descriptor(const ImageRequest& request, bool arrayed) {
  const ImageOperation& operation = request.operation;
  if (operation.op == ir::Op::ImageLevels) return {request.level_count()};
  if (operation.op == ir::Op::ImageSamples) return {request.sample_count()};
  const std::array<Val, 3> size = request.level_size(request.arg(ImageArg::Lod));
  Channels result = {size[0], size[1], size[2], zero(kI32)};
  if (arrayed) {
    result[operation.axes()] = operation.dim == ir::ImageDim::Cube ? as_unsigned(size[2]) / kCubeFaces : size[2];
  }
  return result;
}

}  // namespace scoria::jit
