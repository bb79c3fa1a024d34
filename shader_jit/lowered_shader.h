// A shader after the front end. Private to shader_jit.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/base/hash.h"
#include "core/common/function_ref.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/shader.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {

// All that follows from a ShaderSource's content. Shaders made from equal sources share it.
struct LoweredShader {
  Hash128 hash;
  std::string name;  // the stage and the id
  std::vector<SetLayout> set_layouts;
  ir::Shader shader;
  std::optional<ir::Shader> unsplit;  // for workgroups_commute()
  ImagePlan images;                   // of the whole shader
  ImagePlan own_images;               // of what is not in its parts
  uint32_t weight = 0;                // of the whole
  ShaderInfo info;
};

// All that the code depends on. The same with any settings, so that it can name the shader.
Hash128 hash_source(const ShaderSource& source);

// Throws Error, naming the stage and the instruction, if the module is malformed or unsupported.
std::shared_ptr<const LoweredShader> obtain_lowered(const ShaderSource& source);

// A fragment shader with its body in parts, which routines for different attachments and blending share. Null if that
// would save little, or if it is in parts already.
std::unique_ptr<const LoweredShader> with_shared_body(const LoweredShader& whole);

// The same shader, whose writes to buffers leave out the holes of sparse ones.
std::unique_ptr<const LoweredShader> skipping_holes(const LoweredShader& plain);

// Runs `action`, and puts the shader's id into the error that it may throw.
void naming_errors(VkShaderStageFlagBits stage, uint32_t id, FunctionRef<void()> action);

}  // namespace scoria::jit
