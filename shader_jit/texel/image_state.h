// Which of a shader's image accesses are specialised on bound descriptors, and the key that holds their state.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_operation.h"

namespace scoria::jit {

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

// Whether an operation is ever inlined. The code for the others is long, and a call adds little to their time.
bool can_inline(const ImageOperation& operation);

// From a descriptor's start to its SamplerDescriptor. `layout` may be null.
uint32_t sampler_offset(const ir::Resource& resource, const BindingLayout* layout);

// Made once for a shader. It stays valid for the copies that ir::specialise() makes.
class ImagePlan {
 public:
  ImagePlan() = default;
  ImagePlan(const ir::Shader& shader, std::span<const SetLayout> set_layouts);

  // Whether read_key() always gives the default key.
  bool empty() const { return entries_.empty(); }
  // The states that some routine could inline. Sets may be unbound. A `hot` routine is known to run for long, so more
  // of its accesses are inlined.
  ImageStateKey read_key(const BoundSets& sets, bool hot = false) const;
  // The key of the routine that this plan is for, within its budget, from that of the `whole` shader.
  ImageStateKey choose_inlined(const ImagePlan& whole, const ImageStateKey& key, bool hot) const;
  // The index in the key of an access's state.
  std::optional<uint32_t> find(ResourceElement image, ResourceElement sampler) const;

 private:
  struct Place {
    uint32_t set = 0;
    uint32_t offset = 0;

    friend bool operator==(const Place&, const Place&) = default;
  };
  struct Entry {
    ResourceElement image;
    ResourceElement sampler;
    Place image_place;
    Place sampler_place;
    ImageState relevant;   // the bits that some access depends on
    uint32_t samples = 0;  // the instructions of each kind
    uint32_t gathers = 0;
    uint32_t direct_accesses = 0;
    uint32_t rows = 2;  // of a footprint
  };

  void add(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ir::Value access);

  std::vector<Entry> entries_;
};

}  // namespace scoria::jit
