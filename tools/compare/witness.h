// Steps through one differing fragment in both captures. Of all the inputs that differ, which may be mostly padding, it
// tells those that the shader reads.
#pragma once

#include "tools/compare/causes.h"

namespace scoria::tools {

// The first few reads that differ: a list of {name, first, second}, with `set` and `binding` if they are of a
// descriptor. Empty if the fragment cannot be followed in both.
Json differing_reads(Run& first, const capture::Draw& in_first, Run& second, const capture::Draw& in_second,
                     const std::array<uint32_t, 3>& pixel);

}  // namespace scoria::tools
