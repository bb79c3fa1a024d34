// Turns what the ray tracer has noted about a trace, call or query into findings.
#pragma once

#include "icd/observers/checks/site_visit.h"

namespace scoria::icd {

void visit_ray_fault(const SiteVisit& visit);

}  // namespace scoria::icd
