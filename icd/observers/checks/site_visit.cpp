#include "icd/observers/checks/site_visit.h"

#include <charconv>
#include <cmath>

#include "core/base/hash.h"
#include "shader_jit/abi/stage_name.h"

namespace scoria::icd {
namespace {

using std::to_string;

std::string triple(uint32_t x, uint32_t y, uint32_t z) {
  return "(" + to_string(x) + ", " + to_string(y) + ", " + to_string(z) + ")";
}

std::string describe_invocation(const SiteVisit& visit) {
  const auto id = [&](size_t row) { return visit.probe.ids[row][visit.lane()]; };
  const uint32_t local = visit.vector * visit.probe.lanes + visit.lane();
  if (visit.site.stage & jit::kRayStages) return "launch id " + triple(id(0), id(1), id(2));
  switch (visit.site.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return "vertex " + to_string(id(0)) + " of instance " + to_string(id(1));
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return "invocation " + to_string(visit.site.workgroup_size[0] != 0 ? local : id(1)) + " of patch " +
             to_string(id(0));
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return "point (" + float_text(id(1)) + ", " + float_text(id(2)) + ") of patch " + to_string(id(0));
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return "invocation " + to_string(id(1)) + " of primitive " + to_string(id(0));
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return "pixel (" + to_string(id(0)) + ", " + to_string(id(1)) + ")";
    default:
      return "invocation " + visit.local_id(local) + " of workgroup " + triple(id(0), id(1), id(2));
  }
}

}  // namespace

std::string SiteVisit::local_id(uint32_t invocation) const {
  const uint32_t* size = site.workgroup_size;
  return triple(invocation % size[0], invocation / size[0] % size[1], invocation / size[0] / size[1]);
}

// By draw, then stage, then the ids with the slowest first.
Order SiteVisit::order() const {
  const auto id = [&](size_t row) { return uint64_t{probe.ids[row][lane()]}; };
  const bool is_fragment = site.stage == VK_SHADER_STAGE_FRAGMENT_BIT;
  const bool is_first = site.stage == VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
  const uint64_t stage = is_first ? 0 : is_fragment ? 31 : 1 + static_cast<uint64_t>(std::countr_zero(site.stage));
  const uint64_t draw = watch().sequence << 5 | stage;
  const uint32_t local = vector * probe.lanes + lane();
  if (is_fragment || site.stage == VK_SHADER_STAGE_VERTEX_BIT) return {draw, id(1), id(0)};
  if (site.stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT) return {draw, id(0), id(2) << 32 | id(1)};
  if (site.stage & jit::kRayStages) return {draw, id(2) << 32 | id(1), id(0)};
  if (site.workgroup_size[0] == 0) return {draw, id(0), id(1)};
  if (site.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) return {draw, id(0), local};
  return {draw, id(2) << 32 | id(1), id(0) << 32 | local};
}

ShaderPlace SiteVisit::shader_place() const {
  return {jit::stage_name(static_cast<VkShaderStageFlagBits>(site.stage)),
          site.shader,
          lanes != 0 ? describe_invocation(*this) : "",
          std::string(site.file()),
          site.line,
          site.kind != jit::SiteKind::Print ? std::string(site.text()) : ""};
}

std::string SiteVisit::command_vuid(std::string_view rest) const {
  return std::string("VUID-") + watch().position.command + "-" + std::string(rest);
}

void SiteVisit::report(const char* check, uint64_t kind, FunctionRef<Finding()> describe) const {
  if (lanes == 0) return;
  // Engines make many shaders of one source. Without lines, the uses of a variable, or else a shader's, are one place.
  const bool has_line = !site.file().empty();
  Hasher place;
  place.add_string(check).add(kind).add(site.stage).add(site.set).add(site.binding.binding);
  place.add(has_line ? site.line : site.text().empty() ? site.shader : 0);
  const uint64_t id = place.add_string(site.file()).add_string(site.text()).finish().low;
  watch().inspector->note(id, order(), static_cast<uint64_t>(std::popcount(lanes)), [&] {
    Finding finding = describe();
    finding.check = check;
    finding.shader = shader_place();
    finding.place = watch().place();
    return finding;
  });
}

const char* describe_access(jit::Access access) {
  return access == jit::Access::Read ? "a read" : access == jit::Access::Write ? "a write" : "an atomic access";
}

std::string float_text(uint32_t bits) {
  const auto number = std::bit_cast<float>(bits);
  if (std::isnan(number)) return "NaN";
  std::array<char, 32> text{};
  std::to_chars(text.data(), &text.back(), number);
  return text.data();
}

}  // namespace scoria::icd
