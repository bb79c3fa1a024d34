// An indirect commands layout: the tokens that each sequence of generated commands is made of.
#pragma once

#include <span>
#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

struct Token {
  VkIndirectCommandsTokenTypeEXT type;
  uint32_t offset;  // within a sequence
  uint32_t bytes = 0;
  VkPushConstantRange push_range{};
  uint32_t vertex_binding = 0;
  bool dxgi_index_type = false;
};

class IndirectCommandsLayout : public Object {
 public:
  explicit IndirectCommandsLayout(const VkIndirectCommandsLayoutCreateInfoEXT& info);

  std::span<const Token> tokens() const { return tokens_; }
  uint32_t stride() const { return stride_; }
  // From the start of a sequence to the end of the last byte that a token reads.
  uint64_t sequence_bytes() const { return sequence_bytes_; }

 private:
  std::vector<Token> tokens_;
  uint32_t stride_;
  uint64_t sequence_bytes_ = 0;
};

}  // namespace scoria::icd
