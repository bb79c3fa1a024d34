// A shader object: one shader, bound without any saved state. Linking is never needed, since each routine is
// specialised on its neighbours when a draw first meets them.
#pragma once

#include <memory>

#include "icd/base/object.h"
#include "icd/pipeline/shader_binary.h"
#include "shader_jit/shader.h"

namespace scoria::icd {

class ShaderObject : public Object {
 public:
  ShaderObject(Device& device, const VkShaderCreateInfoEXT& info);

  const ShaderBinary& binary() const { return binary_; }
  jit::Shader* shader() const { return shader_.get(); }
  VkShaderStageFlagBits stage() const { return shader_->info().stage; }

 private:
  ShaderBinary binary_;
  std::shared_ptr<jit::Shader> shader_;
};

}  // namespace scoria::icd
