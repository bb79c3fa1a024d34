// An indirect execution set: the pipelines or shader objects that generated commands choose from by index.
#pragma once

#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

class Executor;

class IndirectExecutionSet : public Object {
 public:
  explicit IndirectExecutionSet(const VkIndirectExecutionSetCreateInfoEXT& info);

  // Entries that no running command names may be written at any time.
  void write(uint32_t index, VkPipeline pipeline);
  void write(uint32_t index, VkShaderEXT shader);

  // Returns false, and binds nothing, if the entry is empty or past the end.
  bool bind(Executor& executor, uint32_t index) const;

 private:
  struct Entry {
    const Pipeline* pipeline = nullptr;
    const ShaderObject* shader = nullptr;
  };

  Entry& at(uint32_t index);

  std::vector<Entry> entries_;
};

}  // namespace scoria::icd
