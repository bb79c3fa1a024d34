// Hands a queue's commands to the capture, with the names that the application gave to things.
#pragma once

#include "icd/base/observer.h"

namespace scoria::icd {

class DeviceCapture final : public DeviceObserver {
 public:
  std::unique_ptr<QueueObserver> observe(Executor& executor) override;
};

// Keeps the source text of shaders, and ends a frame at each present.
class ObjectCapture final : public ObjectObserver {
 public:
  void created_shader(const jit::Shader& shader, const jit::ShaderSource& source) override;
  void presenting(const Surface& surface) override;
};

}  // namespace scoria::icd
