#include "icd/observers/checks/ray_findings.h"

#include <charconv>

#include "shader_jit/abi/rays.h"

namespace scoria::icd {
namespace {

using jit::RayFault;
using std::to_string;

const char* check_of(RayFault fault) {
  if (fault <= RayFault::Range) return "invalid-ray";
  if (fault == RayFault::Destroyed) return "structure-destroyed";
  return fault == RayFault::Recursion ? "ray-recursion" : "binding-table";
}

Finding describe(RayFault fault, uint32_t value, uint32_t bound) {
  Finding finding = {.value = to_string(value), .bound = to_string(bound)};
  switch (fault) {
    case RayFault::NotFinite: {
      constexpr const char* kNames[] = {"origin.x",    "origin.y",    "origin.z", "direction.x",
                                        "direction.y", "direction.z", "t_min",    "t_max"};
      return {.message = std::string("the ray's ") + kNames[bound % 8] + " is " + float_text(value),
              .value = float_text(value)};
    }
    case RayFault::Range:
      finding = {.value = float_text(value), .bound = float_text(bound)};
      finding.message =
          "the ray runs from t = " + finding.value + " to " + finding.bound + ", and must run forward from 0 or more";
      break;
    case RayFault::Destroyed: {
      std::array<char, 20> digits{};
      std::to_chars(digits.data(), &digits.back(), uint64_t{bound} << 32 | value, 16);
      finding = {.value = std::string("0x") + digits.data()};
      finding.message = "the ray enters an acceleration structure at " + finding.value +
                        ", which has been destroyed or was never made";
      break;
    }
    case RayFault::Recursion:
      finding.message =
          "a ray is traced at depth " + finding.value + ", and maxPipelineRayRecursionDepth is " + finding.bound;
      break;
    case RayFault::UnknownHandle:
      finding.bound.clear();
      finding.message = "record " + finding.value + " of a shader binding table holds no handle of the bound pipeline";
      break;
    default:
      finding.message = "index " + finding.value + " is past the " + finding.bound + " records of the " +
                        (fault == RayFault::PastHitTable    ? "hit"
                         : fault == RayFault::PastMissTable ? "miss"
                                                            : "callable") +
                        " table";
  }
  return finding;
}

}  // namespace

void visit_ray_fault(const SiteVisit& visit) {
  for_each_bit(visit.lanes, [&](uint32_t lane) {
    const SiteVisit one = visit.with_lanes(uint64_t{1} << lane);
    const auto fault = static_cast<RayFault>(one.value(0));
    one.report(check_of(fault), one.value(0), [&] { return describe(fault, one.value(1), one.value(2)); });
  });
}

}  // namespace scoria::icd
