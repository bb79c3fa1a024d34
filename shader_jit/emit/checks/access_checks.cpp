// The Checker's tests of accesses to buffers, device addresses and images.
#include <cstddef>

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;
using ir::Op;

Access access_of(const ir::Inst& inst) {
  if (inst.op == Op::Store || inst.op == Op::ImageWrite) return Access::Write;
  if (inst.op != Op::Atomic && inst.op != Op::ImageAtomic) return Access::Read;
  const ir::AtomicOp op = inst.op == Op::Atomic ? inst.memory().atomic : inst.image().atomic;
  return op == ir::AtomicOp::Load ? Access::AtomicRead : Access::AtomicWrite;
}

bool addresses_texels(Op op) { return op >= Op::ImageFetch && op <= Op::ImageAtomic; }
Val first_present(Val a, Val b) { return a.present() ? a : b; }

}  // namespace

Site Checker::access_site(ir::Value value, SiteKind kind) const {
  const ir::Inst& inst = shader_[value];
  Site result = site(value, kind);
  result.access = access_of(inst);
  if (ir::is_image(inst.op)) {
    result.detail = static_cast<uint8_t>(inst.image().dim) | (inst.image().arrayed ? Site::kArrayed : 0);
  } else if (!ir::is_buffer_query(inst.op)) {
    const ir::Type type = inst.op == Op::Store ? shader_.type(shader_.arg(value, 2)) : inst.type;
    result.bytes = inst.memory().count * ir::bit_width(type) / 8;
  }
  return result;
}

Val Checker::byte_offset(ir::Value value) const {
  return as_unsigned(values_->operand(value, 1)) + shader_[value].memory().offset;
}

void Checker::check_descriptor(ir::Value value, const DescriptorCheck& check, Val mask) const {
  when_wrong(check.is_faulty(), mask, [&](Val lanes) {
    Site place = access_site(value, SiteKind::Descriptor);
    const std::string_view name = check.describe(shader_, place);
    visit(value, place, lanes, check.index, name);
  });
}

// A faulty descriptor has an empty range, so one test finds both.
void Checker::check_buffer(ir::Value value, const BufferRange& buffer, Val mask) const {
  if (!shader_.watching.checks) return;
  if (ir::is_buffer_query(shader_[value].op)) return check_descriptor(value, buffer.check, mask);
  Site place = access_site(value, SiteKind::Buffer);
  const std::string_view name = buffer.check.describe(shader_, place);
  const Val limit =
      select(buffer.check.is(DescriptorState::Null), ~0u, max(buffer.size + 1, place.bytes) - place.bytes);
  const Val offset = byte_offset(value);
  when_wrong(offset >= limit, mask, [&](Val lanes) {
    probe_.set_row(0, offset);
    visit(value, place, lanes, convert(buffer.size, kU64) << 32 | convert(buffer.check.index, kU64), name);
  });
}

// Each site remembers the last buffer that it met.
Results Checker::guard_address(ir::Value value, Val mask, FunctionRef<Results(Val lanes)> access) const {
  if (!shader_.watching.follows()) return access(mask);
  const ir::Inst& inst = shader_[value];
  const Val range = entry_value([] {
    const Val memory = stack_memory(sizeof Probe::range);
    store(memory, zero(kU64[2]));
    return memory;
  });
  const Val address = broadcast(as_unsigned(values_->operand(value, 0)) + inst.memory().offset, lanes_);
  const Var valid(mask);
  const auto ask = [&] {
    probe_.set_row(0, convert(address, kU32));
    probe_.set_row(1, convert(address >> 32, kU32));
    const Val reported = convert(mask_bits(without_helpers(mask)), kU64);
    const Val bits = visit(value, access_site(value, SiteKind::Address), mask, reported);
    valid.set(mask_from_bits(convert(bits, lanes_ > 32 ? kU64 : kU32), lanes_));
    store(range, load(kU64[2], probe_.field(offsetof(Probe, range))));
  };
  when(any(mask & (address - load(kU64, range) >= load(kU64, range + 8))), ask, Odds::Unlikely);

  const uint32_t count = inst.op == Op::Store ? 0 : inst.memory().count;
  std::array<Var, 4> kept;
  for (uint32_t k = 0; k < count; ++k) kept[k] = Var(zero(scalar_type(inst.type)[lanes_]));
  const Val lanes = valid.get();
  const auto run = [&] {
    const Results results = access(lanes);
    for (uint32_t k = 0; k < count; ++k) {
      if (results[k].present()) kept[k].set(bitcast(results[k], scalar_type(inst.type)), lanes);
    }
  };
  when(any(lanes), run, Odds::Likely);
  Results results;
  for (uint32_t k = 0; k < count; ++k) results[k] = kept[k].get();
  return results;
}

void Checker::check_image(ir::Value value, ImageAccess& access) const {
  if (shader_.watching.stepping == Stepping::Instructions && access.op <= Op::ImageAtomic) report_sample(value, access);
  if (!shader_.watching.checks) return;
  const DescriptorCheck& image = access.image.check;
  const DescriptorCheck& sampler = access.sampler.check;
  check_descriptor(value, image, access.mask);
  if (sampler.state.present() && sampler.instruction != image.instruction)
    check_descriptor(value, sampler, access.mask);
  if (addresses_texels(access.op) && access.info.dim != ir::ImageDim::Subpass) check_texel(value, access);
  if (access.op <= Op::ImageAtomic && access.info.dim != ir::ImageDim::Buffer) check_contents(value, access);
  if (access.op == Op::ImageWrite || access.op == Op::ImageAtomic) access.mask = access.mask & !image.is_faulty();
}

void Checker::check_texel(ir::Value value, const ImageAccess& access) const {
  const auto field = [&](Type type, size_t offset) {
    return convert(load_invariant(type, access.image.address + offset), kU32);
  };
  const Val level = as_unsigned(first_present(access[ImageArg::Lod], zero(kU32)));
  const auto extent = [&](size_t offset) { return max(field(kU32, offset) >> level, 1u); };
  Val outside = level >= field(kU8, offsetof(ImageDescriptor, level_count));
  const auto check = [&](ImageArg which, Val count) {
    if (access[which].present()) outside = outside | (as_unsigned(access[which]) >= count);
  };
  const bool is_buffer = access.info.dim == ir::ImageDim::Buffer;
  check(ImageArg::X,
        is_buffer ? field(kU32, offsetof(ImageDescriptor, width)) : extent(offsetof(ImageDescriptor, width)));
  check(ImageArg::Y, extent(offsetof(ImageDescriptor, height)));
  check(ImageArg::Z, extent(offsetof(ImageDescriptor, slices)));
  check(ImageArg::Layer, field(kU32, offsetof(ImageDescriptor, slices)));
  check(ImageArg::Sample, field(kU8, offsetof(ImageDescriptor, samples)));

  const DescriptorCheck& image = access.image.check;
  when_wrong(outside & (image.is(DescriptorState::Valid) | image.is(DescriptorState::Undefined)), access.mask,
             [&](Val lanes) {
               uint32_t row = 0;
               for (const Val& operand :
                    {access[ImageArg::X], access[ImageArg::Y],
                     first_present(access[ImageArg::Z], access[ImageArg::Layer]), level, access[ImageArg::Sample]}) {
                 probe_.set_row(row++, operand);
               }
               Site place = access_site(value, SiteKind::Texel);
               const std::string_view name = image.describe(shader_, place);
               visit(value, place, lanes, image.index, name);
             });
}

Val Checker::sampled_level(const ImageAccess& access) const {
  if (access[ImageArg::Lod].present()) {
    const Val sampler = access.sampler.address + sampler_offset(*access.sampler.resource, access.sampler.layout);
    const auto lod = [&](size_t offset) {
      return convert(load_invariant(kI32, sampler + offset), kF32) / static_cast<float>(1u << kLodFractionBits);
    };
    return clamp(access[ImageArg::Lod] + lod(offsetof(SamplerDescriptor, lod_bias)),
                 lod(offsetof(SamplerDescriptor, min_lod)), lod(offsetof(SamplerDescriptor, max_lod)));
  }
  ImageAccess query = access;
  query.op = Op::ImageLod;
  query.result_type = kF32;
  query.info.result_mask = 1;
  for (const ImageArg unused :
       {ImageArg::Layer, ImageArg::Dref, ImageArg::OffsetX, ImageArg::OffsetY, ImageArg::OffsetZ}) {
    query.args[static_cast<size_t>(unused)] = {};
  }
  return body_.images->emit(query)[0];
}

void Checker::check_contents(ir::Value value, const ImageAccess& access) const {
  const DescriptorCheck& image = access.image.check;
  when_wrong(image.is(DescriptorState::Undefined), access.mask, [&](Val lanes) {
    Site place = access_site(value, SiteKind::Contents);
    const std::string_view name = image.describe(shader_, place);
    place.detail = 0;
    Val slice = first_present(access[ImageArg::Z], access[ImageArg::Layer]);
    Val level = access[ImageArg::Lod];
    if (!addresses_texels(access.op)) {
      slice = access[ImageArg::Layer].present() ? round_to_int(access[ImageArg::Layer]) : Val();
      if (access.info.dim == ir::ImageDim::D3) place.detail |= contents::kAnySlice;
      if (access.info.dim == ir::ImageDim::Cube) place.detail |= contents::kCubeSlice;
    }
    if (access.op == Op::ImageSample) {
      place.detail |= contents::kFloatLevel;
      const bool is_plain =
          !access[ImageArg::Bias].present() && !access[ImageArg::DdxX].present() && !access[ImageArg::MinLod].present();
      if (is_plain) level = sampled_level(access);
      if (!is_plain) place.detail |= contents::kAnyLevel;
    } else if (access.op == Op::ImageGather) {
      level = {};
    }
    probe_.set_row(0, slice);
    probe_.set_row(1, level);
    visit(value, place, lanes, image.index, name);
  });
}

}  // namespace scoria::jit
