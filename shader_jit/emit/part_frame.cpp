#include "shader_jit/emit/part_frame.h"

#include <algorithm>

#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

PartFrame::PartFrame(const ir::Shader& part, uint32_t lanes)
    : results_begin_(parameter(part.parameters.size())), size_(results_begin_) {
  for (const ir::Passed& result : part.results) {
    const size_t bytes = home_bytes(result.type, result.shape, lanes);
    const size_t alignment = std::min<size_t>(bytes, 64);
    results_.push_back((size_ + alignment - 1) / alignment * alignment);
    size_ = results_.back() + bytes;
  }
}

}  // namespace scoria::jit
