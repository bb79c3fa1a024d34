// A pipeline cache: a store that gathers the machine code of its pipelines' shaders as draws have it compiled.
#pragma once

#include <memory>

#include "icd/base/object.h"
#include "shader_jit/cache/code_store.h"

namespace scoria::icd {

class PipelineCache : public Object {
 public:
  // Initial data that is stale or damaged is ignored.
  explicit PipelineCache(const VkPipelineCacheCreateInfo& info);

  const std::shared_ptr<jit::CodeStore>& store() const { return store_; }

 private:
  std::shared_ptr<jit::CodeStore> store_ = std::make_shared<jit::CodeStore>();
};

}  // namespace scoria::icd
