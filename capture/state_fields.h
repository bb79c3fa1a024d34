// The state and parameters of a command, as named values. The names are part of the capture format.
#pragma once

#include "capture/rows.h"
#include "mesh/mesh_draw.h"
#include "pipeline/context.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::capture {

// State that cannot have an effect, such as the factors of a blend that is off, is left out.
Groups describe_state(const pipeline::GraphicsState& state, const PassLayout& layout);

Fields describe_parameters(const pipeline::Draw& draw, const pipeline::IndexBuffer& indices);
Fields describe_parameters(const mesh::GroupDraw& draw);
Fields describe_parameters(const pipeline::Dispatch& dispatch);

// Empty for one that was never written.
Fields describe_sampler(const jit::SamplerDescriptor& sampler);
Fields describe_view(const jit::ImageDescriptor& image, VkImageViewType type, VkFormat format,
                     const VkImageSubresourceRange& range);

}  // namespace scoria::capture
