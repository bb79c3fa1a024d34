// Tells the capture of shaders and resources as they come and go, and ends a frame at each present.
#pragma once

#include "icd/base/observer.h"

namespace scoria::icd {

class ObjectCapture final : public ObjectObserver {
 public:
  void mapped(std::span<const std::byte> bytes) override;
  void unmapping(std::span<const std::byte> bytes) noexcept override;
  void bound_buffer(const Buffer& buffer) override;
  void bound_image(const Image& image) override;
  void created_view(const ImageView& view) override;
  void created_set(DescriptorSet& set) override;
  void created_shader(const jit::Shader& shader, const jit::ShaderSource& source) override;
  void named(const Object& object, const char* name) override;
  void destroyed(const Object& object) noexcept override;
  void presenting(const Surface& surface) override;
};

}  // namespace scoria::icd
