// A shader module: SPIR-V words, which are not looked at until a pipeline names an entry point.
#pragma once

#include <span>
#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

inline std::span<const uint32_t> spirv_words(const VkShaderModuleCreateInfo& info) {
  return {info.pCode, info.codeSize / sizeof(uint32_t)};
}

class ShaderModule : public Object {
 public:
  explicit ShaderModule(std::span<const uint32_t> words) : words_(words.begin(), words.end()) {}

  std::span<const uint32_t> words() const { return words_; }

 private:
  std::vector<uint32_t> words_;
};

}  // namespace scoria::icd
