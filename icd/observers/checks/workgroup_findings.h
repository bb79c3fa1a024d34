// The findings about a workgroup's barriers and shared memory.
#pragma once

#include "icd/observers/checks/site_visit.h"

namespace scoria::icd {

// For SiteKind::Shared, and those from WorkgroupStart to Atomic.
void visit_workgroup(const SiteVisit& visit);

}  // namespace scoria::icd
