#include "shader_jit/texel/texel_emitter.h"

#include <algorithm>

#include "core/error.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/texel/prefetch.h"
#include "shader_jit/texel/shared_routine.h"
#include "shader_jit/texel/specialised_access.h"

namespace scoria::jit {
namespace {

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
  if (access.result_type.bits() == 64 || access[ir::ImageArg::Data0].type().bits() == 64) {
    throw Error(VK_ERROR_FEATURE_NOT_PRESENT, "images with 64-bit texels are not supported");
  }
  ImageRequest request = make_request(access);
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
