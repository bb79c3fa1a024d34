// A range of a buffer, read as texels.
#pragma once

#include "icd/base/object.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {

class BufferView : public Object {
 public:
  explicit BufferView(const VkBufferViewCreateInfo& info);

  const jit::ImageDescriptor& descriptor() const { return descriptor_; }

 private:
  jit::ImageDescriptor descriptor_;
};

}  // namespace scoria::icd
