#include "shader_jit/spirv/ray_stages.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using jit::RayFrame;
using jit::Verdict;
using spv::BuiltIn;
using spv::Op;
using spv::StorageClass;

constexpr VkShaderStageFlags kIntersection = VK_SHADER_STAGE_INTERSECTION_BIT_KHR;
constexpr VkShaderStageFlags kWithHit =
    VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | kIntersection;
constexpr VkShaderStageFlags kWithRay = kWithHit | VK_SHADER_STAGE_MISS_BIT_KHR;
constexpr VkShaderStageFlags kTracing =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR;

struct GivenValue {
  BuiltIn spirv;
  VkShaderStageFlags stages;
  size_t offset;
  Type type;
  uint32_t count = 1;
};

constexpr GivenValue kGivenValues[] = {
    {BuiltIn::LaunchIdKHR, jit::kRayStages, offsetof(RayFrame, given.launch_id), Type::I32, 3},
    {BuiltIn::WorldRayOriginKHR, kWithRay, offsetof(RayFrame, given.ray.origin), Type::F32, 3},
    {BuiltIn::WorldRayDirectionKHR, kWithRay, offsetof(RayFrame, given.ray.direction), Type::F32, 3},
    {BuiltIn::RayTminKHR, kWithRay, offsetof(RayFrame, given.ray.t_min), Type::F32},
    {BuiltIn::RayTmaxKHR, kWithRay, offsetof(RayFrame, given.hit.t), Type::F32},
    {BuiltIn::IncomingRayFlagsKHR, kWithRay, offsetof(RayFrame, given.ray.flags), Type::I32},
    {BuiltIn::CullMaskKHR, kWithRay, offsetof(RayFrame, given.ray.cull_mask), Type::I32},
    {BuiltIn::HitKindKHR, kWithHit, offsetof(RayFrame, given.hit.kind), Type::I32},
    {BuiltIn::PrimitiveId, kWithHit, offsetof(RayFrame, given.hit.primitive), Type::I32},
    {BuiltIn::RayGeometryIndexKHR, kWithHit, offsetof(RayFrame, given.hit.geometry), Type::I32},
};

constexpr std::pair<BuiltIn, HitFact> kFacts[] = {
    {BuiltIn::InstanceId, HitFact::InstanceIndex},
    {BuiltIn::InstanceCustomIndexKHR, HitFact::CustomIndex},
    {BuiltIn::ObjectToWorldKHR, HitFact::ObjectToWorld},
    {BuiltIn::WorldToObjectKHR, HitFact::WorldToObject},
    {BuiltIn::ObjectRayOriginKHR, HitFact::ObjectOrigin},
    {BuiltIn::ObjectRayDirectionKHR, HitFact::ObjectDirection},
    {BuiltIn::HitTriangleVertexPositionsKHR, HitFact::Corners},
};

uint32_t whole_words(uint32_t bytes) { return (bytes + 3) / 4 * 4; }

}  // namespace

void RayStages::begin() {
  if ((options_.stage & jit::kRayStages) != 0) allocate(sizeof(RayFrame) - sizeof(jit::RayNotes));
}

uint32_t RayStages::declare(Root& root, const TypeInfo& type, StorageClass storage) {
  require_stage(jit::kRayStages);
  root.space = ir::Space::Private;
  const uint32_t offset = allocate(type.size);
  jit::RayInterface& shared = reflection_.rays;
  if (storage == StorageClass::HitAttributeKHR) {
    ir::require_within(type.size, jit::kMaxAttributeBytes, "the hit attributes are too large", " bytes");
    shared.attribute_offset = offset;
    shared.attribute_bytes = whole_words(type.size);
  } else if (storage == StorageClass::IncomingRayPayloadKHR || storage == StorageClass::IncomingCallableDataKHR) {
    require_stage(jit::kRayStages & ~VK_SHADER_STAGE_RAYGEN_BIT_KHR);
    shared.payload_offset = offset;
    shared.payload_bytes = whole_words(type.size);
  }
  return offset;
}

Expr RayStages::record_address() {
  require_stage(jit::kRayStages);
  return get(Type::I64, place(offsetof(RayFrame, given.record)));
}

Scalars RayStages::read_builtin(BuiltIn which) {
  if (which == BuiltIn::LaunchSizeKHR) {
    const auto size = [&](uint32_t axis) { return lowering_.stage_io.builtin(ir::Builtin::NumWorkgroupsX, axis); };
    return {size(0), size(1), size(2)};
  }
  if (const auto* given = std::ranges::find(kGivenValues, which, &GivenValue::spirv); given != std::end(kGivenValues)) {
    require_stage(given->stages);
    return get(given->type, place(given->offset), given->count);
  }
  const auto* fact = std::ranges::find(kFacts, which, &std::pair<BuiltIn, HitFact>::first);
  if (fact == std::end(kFacts)) return {};
  require_stage(kWithHit);
  const Place hit = place(offsetof(RayFrame, given.hit));
  const Place ray = place(offsetof(RayFrame, given.ray));
  return fact->second == HitFact::Corners ? read_fact_if_any(fact->second, hit, ray)
                                          : read_fact(fact->second, hit, ray);
}

// Loads are not merged, so all components come from one read. Only RayTmax can change.
std::optional<Expr> RayStages::system_value(BuiltIn which, uint32_t component) {
  if ((options_.stage & jit::kRayStages) == 0) return std::nullopt;
  Scalars& values = builtins_[which];
  const auto is_visible = [&](Expr value) { return builder_.is_visible(value.value); };
  if (values.empty() || which == BuiltIn::RayTmaxKHR || !std::ranges::all_of(values, is_visible))
    values = read_builtin(which);
  return values.empty() ? std::nullopt : std::optional(values[component % values.size()]);
}

void RayStages::pass_payload(size_t index) {
  const Pointer payload = lowering_.memory.pointer(index);
  const Root* const root = lowering_.memory.root_of(payload);
  require(root != nullptr && root->home == Root::Home::Memory && root->space == ir::Space::Private &&
              payload.type == pointee_of(root->id) && payload.type->without_arrays().kind != Kind::RayQuery,
          "the payload is not a variable of its own storage class");
  const uint32_t offset = lowering_.memory.pointer(object(root->id)).constant_offset;
  set(place(offsetof(RayFrame, request.payload_offset)), {word(offset), word(whole_words(payload.type->size))});
}

void RayStages::request(jit::RayCall call) {
  call_host(call);
  emit(ir::Op::Barrier, Type::Void);
  call_host(jit::RayCall::Await);
  inspect_fault();
}

void RayStages::lower_report() {
  require_stage(kIntersection);
  const Place verdict = place(offsetof(RayFrame, request.verdict));
  set(place(offsetof(RayFrame, request.ray.t_max)), {scalar(2).as(Type::I32), word_operand(3)});
  request(jit::RayCall::Report);
  const Expr result = get(Type::I32, verdict);
  lowering_.control_flow.end_shader_if(equal(result, word_of(Verdict::Terminate)));
  define({equal(result, word_of(Verdict::Accept))});
}

bool RayStages::lower() {
  switch (inst_.opcode) {
    case Op::OpConvertUToAccelerationStructureKHR: {
      const Scalars parts = scalars(2);
      require(parts.size() == 1 || parts.size() == 2, "the operand is not an address");
      const Expr low = parts[0].resize(Type::I64);
      define({parts.size() == 1 ? low : low | (parts[1].resize(Type::I64) << 32)});
      return true;
    }
    case Op::OpTraceRayKHR:
      require_stage(kTracing);
      set_ray(place(offsetof(RayFrame, request.ray)), 0, 6);
      set(place(offsetof(RayFrame, request.index)), {word_operand(5), word_operand(3), word_operand(4)});
      pass_payload(10);
      request(jit::RayCall::Trace);
      return true;
    case Op::OpExecuteCallableKHR:
      require_stage(kTracing | VK_SHADER_STAGE_CALLABLE_BIT_KHR);
      set(place(offsetof(RayFrame, request.index)), {word_operand(0)});
      pass_payload(1);
      request(jit::RayCall::Callable);
      return true;
    case Op::OpReportIntersectionKHR:
      lower_report();
      return true;
    case Op::OpIgnoreIntersectionKHR:
    case Op::OpTerminateRayKHR:
      require_stage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR);
      set(place(offsetof(RayFrame, given.verdict)),
          {word_of(inst_.opcode == Op::OpTerminateRayKHR ? Verdict::Terminate : Verdict::Ignore)});
      return true;
    default:
      return false;
  }
}

}  // namespace scoria::spirv
