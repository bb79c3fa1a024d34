// Where generated code arrives when one of its tests fails, or when it needs the host to make one.
#pragma once

#include "shader_jit/abi/watch.h"

namespace scoria::icd {

// A jit::Watch::visit, for a DrawWatch.
uint64_t visit_site(jit::Probe* probe, const jit::Site* site, uint64_t lanes, uint32_t vector,
                    uint64_t scalar) noexcept;

}  // namespace scoria::icd
