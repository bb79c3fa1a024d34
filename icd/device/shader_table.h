// The live shaders of a device, by content. Pipelines that differ only in state share one shader and its code.
#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>

#include "core/base/hash.h"

namespace scoria::jit {
class Shader;
struct ShaderSource;
}  // namespace scoria::jit

namespace scoria::icd {

class ShaderTable {
 public:
  struct Found {
    std::shared_ptr<jit::Shader> shader;
    bool existed = false;
  };

  // Thread-safe. Throws Error if the module is malformed or unsupported.
  Found obtain(const jit::ShaderSource& source);

 private:
  static constexpr size_t kFirstSweep = 64;

  std::mutex mutex_;
  std::unordered_map<Hash128, std::weak_ptr<jit::Shader>> shaders_;
  size_t sweep_at_ = kFirstSweep;  // the size at which entries of dead shaders are next removed
};

}  // namespace scoria::icd
