// Pointers, loads, stores and barriers.
#pragma once

#include <deque>

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Memory : public Family {
 public:
  using Family::Family;

  bool lower();
  Pointer pointer(const Object& object);
  Pointer pointer(size_t index) { return pointer(operand(index)); }
  Pointer reinterpreted(Pointer pointer, const TypeInfo& target);
  bool may_have_matrix_layout(const TypeInfo& target) const;
  // For a value that joins others in a phi, select or return. `target` is that of the others, or null for the first.
  void join_physical_target(const TypeInfo*& target, const Object& value) const;
  Scalars pointer_scalars(const Pointer& pointer);
  // Null for a variable or physical pointer.
  const Root* root_of(const Pointer& pointer) const;
  void advance(Pointer& pointer, Expr index, uint32_t stride);
  bool is_volatile_access(size_t mask_index) const;
  void load(const Pointer& pointer, bool is_volatile, Scalars& values);
  void store(const Pointer& pointer, bool is_volatile, std::span<const Expr> values);
  Scalars access_memory(ir::Op op, const Pointer& pointer, ir::Type type, ir::MemoryInfo info,
                        const ir::Values& values);
  Expr descriptor(const Root& root, Expr element, bool of_sampler = false);
  // They keep their addresses.
  const std::deque<Root>& roots() const { return roots_; }
  void add_root(Root root) { roots_.push_back(std::move(root)); }

 private:
  // Where the operand's type is untyped, the pointer is to `target`.
  Pointer pointer_to(size_t index, const TypeInfo& target);
  Pointer step(Pointer pointer, Expr index);
  Expr structure_at(Pointer pointer);
  bool is_packed(const TypeInfo& pointer_type) const;
  uint32_t element_stride(const TypeInfo& pointer_type, const TypeInfo& element) const;
  void lower_access_chain(bool has_element, bool untyped);
  void lower_pointer_comparison();
  void lower_array_length(bool untyped);
  void lower_copy();
  void lower_sized_copy();
  template <typename Access>
  Scalars with_buffer(const Pointer& pointer, ir::Type type, uint32_t results, const Access& access);
  void lower_barrier(size_t memory_scope);

  std::deque<Root> roots_ = std::deque<Root>(1);
};

}  // namespace scoria::spirv
