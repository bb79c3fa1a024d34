// The file that SCORIA_FINDINGS names: one object of JSON on each line, as docs/checks.md describes. Many processes may
// append to it at once. Without the setting, nothing is written.
#pragma once

#include <span>

#include "icd/observers/checks/finding.h"

namespace scoria::icd {

void append_finding(const Finding& finding, std::span<const NamedObject> objects, const std::string& text, uint64_t id,
                    uint64_t count);
void append_total(uint64_t id, uint64_t count);
void append_print(const std::string& text, const ShaderPlace& shader, const DrawPlace& place);

}  // namespace scoria::icd
