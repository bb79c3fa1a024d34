// Generates the fetch of vertex attributes, for a vector of vertices.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "shader_jit/abi/vertex.h"
#include "shader_jit/codegen/value.h"

namespace scoria::jit {

// By slot; absent where no attribute gives one.
using AttributeValues = std::array<Val, slot::kCount>;

// Nothing branches on bounds: a lane that is out of range reads the start of the buffer, and its words are cleared.
class VertexFetch {
 public:
  // Generates what is the same for the whole call. `buffers` points to the VertexBuffers.
  VertexFetch(const VertexKey& key, const SlotSet& inputs, Val buffers, Val base_instance);

  AttributeValues fetch(Val vertex_indices, Val instance_indices) const;

 private:
  struct Attribute {
    uint32_t location;
    VkFormat format;
    uint32_t offset;  // within its window
    uint32_t words;
    Val limit;  // it lies within the buffer for elements that start below this byte
  };

  // Neighbouring attributes of one binding, which share loads. It is no longer than the slack after a buffer, so all
  // of it can be read where its first attribute is in range.
  struct Window {
    uint32_t binding;
    uint32_t offset;
    bool per_instance;
    std::vector<Attribute> attributes;
    Val data;  // of element 0, or zeros if no element is in range
    Val stride;
    Val divisor;
    Val last_index;  // offsets up to this element's do not overflow
    Val limit;       // the largest of its attributes'
  };

  void describe_buffer(Window& window, Val buffer) const;
  // The words of all the window's attributes, in order. `index` is a scalar or a vector, and so are they.
  static std::vector<Val> read(const Window& window, Val index);
  std::vector<Val> read_instances(const Window& window, Val instance_indices) const;

  Val base_instance_;
  std::vector<Window> windows_;
};

}  // namespace scoria::jit
