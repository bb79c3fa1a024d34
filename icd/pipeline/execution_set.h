// An indirect execution set: the pipelines or shader objects that generated commands choose from by index.
#pragma once

#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

class IndirectExecutionSet : public Object {
 public:
  struct Entry {
    const Pipeline* pipeline = nullptr;
    const ShaderObject* shader = nullptr;
  };

  explicit IndirectExecutionSet(const VkIndirectExecutionSetCreateInfoEXT& info);

  // Entries that no running command names may be written at any time.
  void write(uint32_t index, VkPipeline pipeline);
  void write(uint32_t index, VkShaderEXT shader);

  // Empty past the end.
  Entry entry(uint32_t index) const { return index < entries_.size() ? entries_[index] : Entry{}; }

 private:
  Entry& at(uint32_t index);

  std::vector<Entry> entries_;
};

}  // namespace scoria::icd
