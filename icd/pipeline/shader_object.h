// A shader object: one shader, bound without any saved state. Linking is never needed, since each routine is
// specialised on its neighbours when a draw first meets them.
#pragma once

#include <memory>

#include "icd/base/object.h"
#include "icd/pipeline/shader_binary.h"
#include "shader_jit/shader.h"

namespace scoria::icd {

class Executor;

class ShaderObject : public Object {
 public:
  ShaderObject(Device& device, const VkShaderCreateInfoEXT& info);

  const ShaderBinary& binary() const { return binary_; }
  void bind(Executor& executor) const;

 private:
  ShaderBinary binary_;
  std::shared_ptr<jit::Shader> shader_;
};

}  // namespace scoria::icd
