#include "shader_jit/texel/texel_emitter.h"

#include <algorithm>

#include "core/common/error.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/texel/prefetch.h"
#include "shader_jit/texel/shared_routine.h"
#include "shader_jit/texel/specialised_access.h"

namespace scoria::jit {
namespace {

// The codecs view a vector of texels as bytes, and a vector has at most 128 lanes.
constexpr uint32_t kMaxLanes = 32;

ImageRequest make_request(const ImageAccess& access) {
  ImageRequest request;
  uint32_t operands = 0;
  for (auto i = static_cast<uint32_t>(ir::ImageArg::X); i < ir::kImageArgCount; ++i) {
    request.args[i] = access.args[i];
    if (access.args[i].present()) operands |= 1u << i;
  }
  request.operation = ImageOperation(access.op, access.info, operands, access.lanes);
  request.image = access.image.address;
  request.mask = access.mask.present() ? access.mask : constant(kBool[access.lanes], true);
  if (request.operation.uses_sampler()) {
    const DescriptorUse& sampler = access.sampler;
    if (sampler.resource == nullptr) throw Error(VK_ERROR_UNKNOWN, "a sampling instruction has no sampler");
    request.sampler = sampler.address + sampler_offset(*sampler.resource, sampler.layout);
  }
  return request;
}

std::optional<uint32_t> find_in_plan(const ImagePlan& plan, const ImageAccess& access, bool uses_sampler) {
  if (!access.image.element || (uses_sampler && !access.sampler.element)) return std::nullopt;
  ResourceElement sampler;
  if (uses_sampler) sampler = {access.sampler.resource_index, access.sampler.element.value_or(0)};
  return plan.find({access.image.resource_index, access.image.element.value_or(0)}, sampler);
}

}  // namespace

std::array<Val, 4> TexelEmitter::emit(const ImageAccess& access) {
  if (access.lanes > kMaxLanes) return emit_in_halves(access);
  const bool wide = access.result_type.bits() == 64 || access[ir::ImageArg::Data0].type().bits() == 64;
  return wide ? emit_wide_texels(access) : emit_words(access, false);
}

std::array<Val, 4> TexelEmitter::emit_in_halves(const ImageAccess& access) {
  const uint32_t lanes = access.lanes / 2;
  const auto half = [&](uint32_t first) {
    ImageAccess part = access;
    part.lanes = lanes;
    for (Val& arg : part.args) arg = arg.is_vector() ? slice(arg, first, lanes) : arg;
    if (part.mask.is_vector()) part.mask = slice(part.mask, first, lanes);
    return emit(part);
  };
  std::array<Val, 4> results = half(0);
  const std::array<Val, 4> rest = half(lanes);
  for (size_t i = 0; i < results.size(); ++i) {
    if (results[i].is_vector()) results[i] = concat(results[i], rest[i]);
  }
  return results;
}

// Routines move only words: see wide_texels.h.
std::array<Val, 4> TexelEmitter::emit_wide_texels(const ImageAccess& access) {
  ImageAccess words = access;
  const auto split = [&](ir::ImageArg from, ir::ImageArg low, ir::ImageArg high) {
    if (!access[from].present()) return;
    words.args[static_cast<size_t>(low)] = convert(access[from], kI32);
    words.args[static_cast<size_t>(high)] = convert(access[from] >> 32, kI32);
  };
  const auto join = [](Val low, Val high) {
    return convert(as_unsigned(low), kU64) | (convert(as_unsigned(high), kU64) << 32);
  };
  using enum ir::ImageArg;
  if (access.op == ir::Op::ImageWrite) {
    split(Data2, Data2, Data3);
    split(Data0, Data0, Data1);
    return emit_words(words, false);
  }
  if (access.op == ir::Op::ImageAtomic) {
    split(Data0, Data0, Data2);
    split(Data1, Data1, Data3);
    words.info.result_mask = 3;
    const std::array<Val, 4> old = emit_words(words, false);
    return {join(old[0], old[1])};
  }
  std::array<Val, 4> results = emit_words(access, false);
  const std::array<Val, 4> high = emit_words(access, true);
  for (size_t i = 0; i < results.size(); ++i) {
    if (results[i].present()) results[i] = join(results[i], high[i]);
  }
  return results;
}

std::array<Val, 4> TexelEmitter::emit_words(const ImageAccess& access, bool high_half) {
  ImageRequest request = make_request(access);
  request.operation.high_half = high_half;
  const ImageOperation& operation = request.operation;
  if (operation.reads_only_descriptor()) return query_descriptor(request, access.info.arrayed);

  // Further samples of one image are mostly near the first.
  const ResourceElement image = {access.image.resource_index, access.image.element.value_or(ResourceElement::kAbsent)};
  if (can_prefetch(operation) && std::ranges::find(prefetched_, image) == prefetched_.end()) {
    prefetched_.push_back(image);
    request.prefetches = constant(kBool, true);
  }

  if (const auto index = find_in_plan(plan_, access, operation.uses_sampler()); index && can_inline(operation)) {
    request.state = key_.states[*index] & relevant_state(operation);
    if (request.state.image.format != VK_FORMAT_UNDEFINED) return emit_specialised_access(request);
  }
  if (!call_frame_.present()) call_frame_ = entry_value([&] { return make_image_call_frame(access.lanes); });
  return call_image_routine(request, call_frame_);
}

}  // namespace scoria::jit
