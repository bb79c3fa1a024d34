// A pipeline binary: all the shaders of one pipeline, in the form of shader_binary.h.
#pragma once

#include <span>
#include <vector>

#include "icd/base/object.h"
#include "icd/pipeline/shader_binary.h"

namespace scoria::icd {

class PipelineBinary : public Object {
 public:
  // Throws Error for bytes that are stale or damaged.
  explicit PipelineBinary(std::span<const std::byte> bytes)
      : bytes_(bytes.begin(), bytes.end()), code_(parse_pipeline_code(bytes)) {}

  std::span<const std::byte> bytes() const { return bytes_; }
  const PipelineCode& code() const { return code_; }

 private:
  std::vector<std::byte> bytes_;
  PipelineCode code_;
};

}  // namespace scoria::icd
