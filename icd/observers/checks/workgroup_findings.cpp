#include "icd/observers/checks/workgroup_findings.h"

#include <new>

#include "icd/observers/checks/workgroup_watch.h"

namespace scoria::icd {
namespace {

using jit::SharedVisit;
using jit::SiteKind;
using std::to_string;

WorkgroupWatch& workgroup_of(const SiteVisit& visit) {
  return *std::launder(reinterpret_cast<WorkgroupWatch*>(visit.probe.workgroup));
}

SiteVisit as_seen_by(const SiteVisit& visit, const jit::Site& site, uint32_t invocation) {
  return {visit.probe, site, uint64_t{1} << invocation % visit.probe.lanes, invocation / visit.probe.lanes, 0};
}

void report_absence(const SiteVisit& visit, const WorkgroupWatch::Absence& absence) {
  const SiteVisit at_barrier = as_seen_by(visit, *absence.barrier, absence.first_absent);
  at_barrier.report("divergent-barrier", 0, [&] {
    Finding finding = {.value = to_string(absence.arrived), .bound = to_string(absence.invocations)};
    finding.message = "only " + finding.value + " of the workgroup's " + finding.bound +
                      " invocations reach this barrier, and " + at_barrier.local_id(absence.first_absent) +
                      " is the first that does not";
    return finding;
  });
}

void report_race(const SiteVisit& visit, const WorkgroupWatch::Access& conflict) {
  const jit::Site& other = *conflict.site;
  visit.report("shared-race", other.file().empty() ? static_cast<uint32_t>(other.access) : other.line, [&] {
    const std::string line = describe_line(other.file(), other.line);
    Finding finding = {.value = to_string(visit.value(0))};
    finding.message = describe_access(visit.site.access) + std::string(" of shared memory races with ") +
                      describe_access(other.access) + " by invocation " + visit.local_id(conflict.invocation) +
                      (line.empty() ? "" : " at " + line) + ": no barrier lies between them";
    return finding;
  });
}

void report_unwritten(const SiteVisit& read, uint32_t offset) {
  read.report("shared-unwritten", 0, [&] {
    Finding finding = {.value = to_string(offset)};
    finding.message = describe_access(read.site.access) + (" of shared memory at offset " + finding.value) +
                      " comes before any invocation has written there";
    return finding;
  });
}

void visit_shared(const SiteVisit& visit, const WorkgroupWatch::Listener& listener) {
  const jit::Site& site = visit.site;
  const auto why = static_cast<SharedVisit>(visit.scalar);
  if (why == SharedVisit::Unwritten) return report_unwritten(visit, visit.value(0));
  if (why == SharedVisit::Judge) workgroup_of(visit).enter(visit.vector, listener);
  uint64_t outside = 0;
  for_each_bit(visit.lanes, [&](uint32_t lane) {
    const uint32_t offset = visit.probe.row(0)[lane];
    if (uint64_t{offset} + site.bytes > site.shared_bytes) {
      // An index that was past its array has been reported as that.
      if (offset < jit::kStrayOffset / 2 || offset > 4 * jit::kStrayOffset) outside |= uint64_t{1} << lane;
    } else if (why == SharedVisit::Judge) {
      const auto conflict = workgroup_of(visit).access(site, visit.vector * visit.probe.lanes + lane, offset, listener);
      if (conflict) report_race(visit.with_lanes(uint64_t{1} << lane), *conflict);
    }
  });
  const SiteVisit wrong = visit.with_lanes(outside);
  wrong.report("shared-bounds", 1, [&] {
    Finding finding = {.value = to_string(static_cast<int32_t>(wrong.value(0))), .bound = to_string(site.shared_bytes)};
    finding.message = describe_access(site.access) + (" of " + to_string(site.bytes)) + " bytes at offset " +
                      finding.value + " is outside the " + finding.bound + " bytes of shared memory";
    return finding;
  });
}

}  // namespace

void visit_workgroup(const SiteVisit& visit) {
  const SiteKind kind = visit.site.kind;
  if (kind == SiteKind::WorkgroupStart) {
    new (visit.probe.workgroup) WorkgroupWatch(visit.site, visit.probe.lanes);
    return;
  }
  const auto missed = [&](const WorkgroupWatch::Absence& absence) { report_absence(visit, absence); };
  const auto unwritten = [&](const WorkgroupWatch::Access& read, uint32_t offset) {
    report_unwritten(as_seen_by(visit, *read.site, read.invocation), offset);
  };
  const WorkgroupWatch::Listener listener = {missed, unwritten};
  if (kind == SiteKind::Shared) return visit_shared(visit, listener);
  WorkgroupWatch& workgroup = workgroup_of(visit);
  if (kind == SiteKind::WorkgroupEnd) return workgroup.finish(listener);
  workgroup.enter(visit.vector, listener);
  if (kind == SiteKind::Barrier) workgroup.barrier(visit.site, visit.vector, visit.lanes, listener);
  if (kind == SiteKind::SubgroupBarrier) workgroup.subgroup_barrier(visit.vector);
  if (kind == SiteKind::Release) workgroup.release(visit.vector);
  if (kind == SiteKind::Atomic) workgroup.atomic(visit.vector);
}

}  // namespace scoria::icd
