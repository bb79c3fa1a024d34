// What makes two findings one, and which findings the user has asked not to hear of.
#pragma once

#include "core/base/suppressions.h"
#include "icd/observers/checks/finding.h"

namespace scoria::icd {

// The rule that suppresses this finding and its like, in this run and in later ones.
Signature pattern_of(const Finding& finding);

// By SCORIA_SUPPRESSIONS.
bool is_suppressed(const Finding& finding);

}  // namespace scoria::icd
