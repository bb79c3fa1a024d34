// Judges and describes a shader's accesses through descriptors and device addresses. Each function takes a visit from
// a site of one jit::SiteKind.
#pragma once

#include "icd/observers/checks/inventory.h"
#include "icd/observers/checks/site_visit.h"

namespace scoria::icd {

void visit_descriptor(const SiteVisit& visit);
void visit_buffer(const SiteVisit& visit);
void visit_texel(const SiteVisit& visit);
void visit_contents(const SiteVisit& visit);
// Returns the lanes whose addresses are valid.
uint64_t visit_address(const SiteVisit& visit);

// Such as `image "sky", which nothing has written since ...`.
std::string describe_undefined(const UndefinedPart& part);

}  // namespace scoria::icd
