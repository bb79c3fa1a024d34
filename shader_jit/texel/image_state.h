// Which of a shader's image accesses are specialised on bound descriptors, and the key that holds their state.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shader_jit/descriptor.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/resources.h"

namespace scoria::jit {

// The state of an image and the sampler that is used with it, if any.
struct ImageState {
  ImageKey image;
  SamplerKey sampler;

  friend bool operator==(const ImageState&, const ImageState&) = default;
};

// Has no padding, so it can be compared and hashed as bytes. An access whose entry is zeros calls a shared routine that
// is chosen at run time, so a default key suits any descriptors, and gives the same bits as a specialised one.
struct ImageStateKey {
  static constexpr uint32_t kSize = 16;

  std::array<ImageState, kSize> states{};

  friend bool operator==(const ImageStateKey&, const ImageStateKey&) = default;
};

// One element of one of ir::Reflection::resources.
struct ResourceElement {
  static constexpr uint32_t kAbsent = ~0u;

  uint32_t resource = kAbsent;
  uint32_t element = 0;

  friend bool operator==(const ResourceElement&, const ResourceElement&) = default;
};

// Made once for a shader. It stays valid for the copies that ir::specialise() makes.
class ImagePlan {
 public:
  ImagePlan() = default;
  ImagePlan(const ir::Shader& shader, std::span<const SetLayout> set_layouts);

  // Whether read_key() always gives the default key.
  bool empty() const { return entries_.empty(); }
  // Sets may be unbound.
  ImageStateKey read_key(const BoundSets& sets) const;
  // The index in the key of an access's state.
  std::optional<uint32_t> find(ResourceElement image, ResourceElement sampler) const;

 private:
  struct Place {
    uint32_t set = 0;
    uint32_t offset = 0;
  };
  struct Entry {
    ResourceElement image;
    ResourceElement sampler;
    Place image_place;
    Place sampler_place;
  };

  std::vector<Entry> entries_;
};

}  // namespace scoria::jit
