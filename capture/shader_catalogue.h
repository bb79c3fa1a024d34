// What a capture says of each shader: its SPIR-V, how that was specialised, and the source text that it carries.
#pragma once

#include <cstdint>
#include <span>

#include "capture/events.h"
#include "shader_jit/shader.h"

namespace scoria::capture {

class Session;

// For each new shader. It does nothing while SCORIA_CAPTURE is off.
void catalogue_shader(const jit::Shader& shader, const jit::ShaderSource& source);

// Writes the shader to the capture if it is not there yet.
uint32_t shader_id(Session& session, const jit::Shader& shader);

// Fills `file` and `source` from the module's first source, core or non-semantic. Safe on any words.
void read_source_text(std::span<const uint32_t> spirv, Shader& shader);

}  // namespace scoria::capture
