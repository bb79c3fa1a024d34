// Turns a capture's named state back into the pipeline's, as far as shaders can observe it.
#pragma once

#include "capture/events.h"
#include "pipeline/context.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::tools {

// Without shaders and memory. There are no depth or stencil tests.
pipeline::GraphicsState restore_state(const capture::State& state, const capture::Draw& draw);
pipeline::Draw restore_draw(const capture::Draw& draw);
pipeline::Dispatch restore_dispatch(const capture::Dispatch& dispatch);
jit::SamplerDescriptor restore_sampler(const capture::Fields& fields);
VkComponentMapping restore_components(const capture::Fields& view);
// Of any kind. Undefined for a name that is not known.
VkFormat format_named(std::string_view name);

}  // namespace scoria::tools
