#include "icd/observers/checks/shader_findings.h"

#include "core/base/printable.h"
#include "icd/base/failure.h"
#include "icd/observers/checks/draw_checks.h"
#include "icd/observers/checks/print_format.h"
#include "icd/observers/checks/ray_findings.h"
#include "icd/observers/checks/resource_findings.h"
#include "icd/observers/checks/site_visit.h"
#include "icd/observers/checks/workgroup_findings.h"

namespace scoria::icd {
namespace {

using jit::SiteKind;
using std::to_string;

std::string signed_text(uint32_t value) { return to_string(static_cast<int32_t>(value)); }

void visit_index(const SiteVisit& visit) {
  const bool is_shared = visit.site.detail != 0;
  visit.report(is_shared ? "shared-bounds" : "array-bounds", 0, [&] {
    Finding finding = {.value = signed_text(visit.value(0)), .bound = to_string(visit.scalar)};
    const std::string_view name = visit.site.text();
    finding.message = "index " + finding.value + " is outside the " + finding.bound + " elements of " +
                      (!name.empty() ? quote(name)
                       : is_shared   ? "a shared array"
                                     : "an array");
    return finding;
  });
}

// A position that a later stage replaces, or that is only captured, may hold anything.
void visit_output(const SiteVisit& visit) {
  const bool is_position = visit.site.kind == SiteKind::Position;
  if (is_position && !(visit.watch().rasterized_stage & visit.site.stage)) return;
  visit.report(is_position ? "non-finite-position" : "non-finite-color", visit.scalar, [&] {
    Finding finding;
    const char* separator = "(";
    for (uint32_t c = 0; visit.site.detail >> c != 0; ++c) {
      finding.value += std::exchange(separator, ", ") + (visit.site.detail >> c & 1 ? float_text(visit.value(c)) : "_");
    }
    finding.value += ")";
    finding.message =
        (is_position ? "the position" : "the colour at location " + to_string(visit.scalar)) + " is " + finding.value;
    return finding;
  });
}

void visit_mesh_counts(const SiteVisit& visit) {
  for (const uint32_t record : {0u, 1u}) {
    const auto most = static_cast<uint32_t>(visit.scalar >> (32 * record));
    if (visit.value(record) <= most) continue;
    visit.report("mesh-output", record, [&] {
      Finding finding = {.value = to_string(visit.value(record)),
                         .bound = to_string(most),
                         .vuid = record == 0 ? "VUID-RuntimeSpirv-MeshEXT-07332" : "VUID-RuntimeSpirv-MeshEXT-07333"};
      finding.message = std::string(record == 0 ? "a vertex" : "a primitive") + " count of " + finding.value +
                        " is past the " + finding.bound + " that the shader declares";
      return finding;
    });
  }
}

void visit_mesh_store(const SiteVisit& visit) {
  const bool is_index = visit.site.kind == SiteKind::MeshIndex;
  const bool is_primitive = !is_index && visit.site.detail != 0;
  visit.report("mesh-output", 2 + (is_index ? 2 : visit.site.detail), [&] {
    Finding finding = {.value = signed_text(visit.value(0)), .bound = to_string(visit.scalar)};
    const std::string unit = is_primitive ? "primitive" : "vertex";
    finding.message = (is_index ? "a primitive names " : "an output is written for ") + unit + " " + finding.value +
                      ", but the workgroup's " + unit + " count is " + finding.bound;
    constexpr const char* kIndexRules[] = {"VUID-PrimitivePointIndicesEXT-PrimitivePointIndicesEXT-12335",
                                           "VUID-PrimitiveLineIndicesEXT-PrimitiveLineIndicesEXT-12336",
                                           "VUID-PrimitiveTriangleIndicesEXT-PrimitiveTriangleIndicesEXT-12337"};
    const bool is_nv = std::string_view(visit.watch().position.command).ends_with("NV");
    if (is_index && !is_nv) finding.vuid = kIndexRules[visit.site.detail - 1];
    return finding;
  });
}

void visit_task_counts(const SiteVisit& visit) {
  const std::optional<GroupExcess> excess = find_group_excess({visit.value(0), visit.value(1), visit.value(2)});
  if (!excess) return;
  visit.with_lanes(uint64_t{1} << visit.lane()).report("workgroup-count", 0, [&] {
    return Finding{.message = "a task shader launches " + excess->message,
                   .value = excess->value,
                   .bound = excess->bound,
                   .vuid = "VUID-RuntimeSpirv-TaskEXT-0" + to_string(7299 + excess->axis)};
  });
}

void visit_print(const SiteVisit& visit) {
  const std::string_view types = visit.site.types();
  size_t count = 0;
  for (size_t i = 0; i < types.size(); i += 2) {
    count += static_cast<size_t>(types[i + 1] - '0') * (types[i] == 'l' || types[i] == 'd' ? 2 : 1);
  }
  std::vector<uint32_t> words(count);
  for_each_bit(visit.lanes, [&](uint32_t lane) {
    const SiteVisit one = visit.with_lanes(uint64_t{1} << lane);
    for (size_t row = 0; row < count; ++row) words[row] = one.value(row);
    visit.watch().inspector->note_print(visit.watch(), one.order(), one.shader_place(),
                                        format_print(visit.site.text(), types, words));
  });
}

void dispatch_visit(const SiteVisit& visit) {
  switch (visit.site.kind) {
    case SiteKind::Descriptor:
      return visit_descriptor(visit);
    case SiteKind::Buffer:
      return visit_buffer(visit);
    case SiteKind::Texel:
      return visit_texel(visit);
    case SiteKind::Contents:
      return visit_contents(visit);
    case SiteKind::Index:
      return visit_index(visit);
    case SiteKind::Position:
    case SiteKind::Color:
      return visit_output(visit);
    case SiteKind::MeshCounts:
      return visit_mesh_counts(visit);
    case SiteKind::MeshElement:
    case SiteKind::MeshIndex:
      return visit_mesh_store(visit);
    case SiteKind::TaskCounts:
      return visit_task_counts(visit);
    case SiteKind::Print:
      return visit_print(visit);
    case SiteKind::RayFault:
      return visit_ray_fault(visit);
    case SiteKind::Start:
    case SiteKind::Loop:
      return visit.watch().inspector->note_overrun(visit.watch(), visit.shader_place(),
                                                   visit.site.kind == SiteKind::Loop);
    default:
      return visit_workgroup(visit);
  }
}

}  // namespace

uint64_t visit_site(jit::Probe* probe, const jit::Site* site, uint64_t lanes, uint32_t vector,
                    uint64_t scalar) noexcept {
  try {
    const SiteVisit visit = {*probe, *site, lanes, vector, scalar};
    if (site->kind == SiteKind::Address) return visit_address(visit);
    dispatch_visit(visit);
  } catch (...) {
    report_current_exception();
  }
  return 0;
}

}  // namespace scoria::icd
