// Descriptor heaps: the bindings that are mapped into them, and the variables that stand for a whole heap.
#pragma once

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Heaps : public Family {
 public:
  using Family::Family;

  // OpBufferPointerEXT.
  bool lower();

  // Has a new variable's resource found by its mapping.
  void map_resource(Root& root, bool non_writable);
  // Makes `root` the heap that its variable is decorated as. Returns false for any other variable.
  bool declare_heap(Root& root);
  // A descriptor type stands for the variable that holds all such descriptors of its heap, at each byte.
  void declare_view(Id type);
  // That of the view, if `pointer` is into a heap.
  Pointer descriptor_at(const Pointer& pointer, Id type);

  // The byte in its heap of an element of a mapped variable, or of that element's sampler.
  Expr heap_offset(const Root& root, Expr element, bool sampler);
  // The I64 address of a buffer or acceleration structure, if it is mapped to one.
  std::optional<Expr> address_of(const Root& root);

 private:
  uint32_t add_resource(const ir::Resource& resource, std::string name);
  Expr push_data(ir::Type type, uint32_t offset);
  Expr read_memory(ir::Type type, Expr address);
};

}  // namespace scoria::spirv
