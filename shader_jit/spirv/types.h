// SPIR-V types: the scalars that a value of each is made of, and where they lie in memory.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <unordered_map>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/spirv/module.h"

namespace scoria::spirv {

enum class Kind : uint8_t {
  Void,
  Scalar,
  Vector,
  Matrix,
  CooperativeMatrix,  // an array of the components that one invocation holds
  Array,
  RuntimeArray,
  Struct,
  Pointer,
  Image,
  Sampler,
  SampledImage,
  Buffer,     // its descriptor, in a heap
  Structure,  // an acceleration structure, by its address
  RayQuery,   // it is never a value
};

struct TypeInfo;

struct Member {
  const TypeInfo* type = nullptr;
  uint32_t first_scalar = 0;
  uint32_t offset = 0;  // bytes
};

// Pointers and handles are made of I32 scalars too, so they pass through calls, phis and variables like any value.
constexpr uint32_t kPointerScalars = 7;       // see Pointer; a physical pointer is one I64
constexpr uint32_t kTexelPointerScalars = 6;  // root, array index, three coordinates, sample
constexpr uint32_t kHandleScalars = 2;        // root, array index; twice for a sampled image

// Layout that SPIR-V puts on a struct member (matrix stride and order) is moved into a copy of the member's type.
struct TypeInfo {
  Kind kind = Kind::Void;
  Id id = 0;
  ir::Type scalar = ir::Type::Void;  // of every scalar in it, or Void if they differ
  bool is_signed = false;
  bool is_bfloat = false;  // its scalars, which are held as I16
  // The array of a descriptor binding, or of an interface's vertices or primitives: its index is not an offset.
  bool indexes_elements = false;
  bool is_untyped = false;  // a pointer, whose `element` is void
  uint32_t depth = 0;
  uint32_t scalars = 0;               // saturates above what a value or variable may hold
  uint32_t count = 0;                 // components, columns or elements
  uint32_t columns = 0;               // of a whole cooperative matrix
  uint32_t stride = 0;                // bytes between them, or between the elements that a pointer steps over
  uint32_t size = 0;                  // bytes; saturates
  const TypeInfo* element = nullptr;  // also a pointer's target, an image's component, a sampled image's image
  std::vector<Member> members;
  spv::StorageClass storage = {};

  ir::ImageDim dim = ir::ImageDim::D2;
  bool arrayed = false;
  bool multisampled = false;
  bool is_storage_image = false;
  VkFormat format = VK_FORMAT_UNDEFINED;

  bool is_array() const { return kind == Kind::Array || kind == Kind::RuntimeArray; }
  bool is_composite() const { return kind >= Kind::Vector && kind <= Kind::Struct; }
  bool is_physical_pointer() const {
    return kind == Kind::Pointer && storage == spv::StorageClass::PhysicalStorageBuffer;
  }
  // Whether instructions that work on each component alone take it.
  bool has_components() const { return scalar != ir::Type::Void && (scalars <= 16 || kind == Kind::CooperativeMatrix); }
  uint32_t child_count() const { return kind == Kind::Struct ? static_cast<uint32_t>(members.size()) : count; }
  // Throws unless the type is a composite with such a child.
  Member child(uint32_t index) const;
  const TypeInfo& without_arrays() const { return is_array() ? element->without_arrays() : *this; }
};

// What a pointer's type does not tell of its target: the bytes between a matrix's columns and between a column's
// components. Zeros for a type that is not made of vectors or matrices.
struct MatrixStrides {
  uint32_t column = 0;
  uint32_t component = 0;

  friend bool operator==(const MatrixStrides&, const MatrixStrides&) = default;
};
MatrixStrides matrix_strides(const TypeInfo& type);

// Of a variable that holds images, samplers or acceleration structures of this type.
ir::Resource describe_handle(const TypeInfo& type);

// A Bool takes four bytes.
constexpr uint32_t byte_size(ir::Type type) { return type == ir::Type::Bool ? 4 : ir::bit_width(type) / 8; }

class Types {
 public:
  Types(const Module& module, ir::WorkBudget& budget) : module_(module), budget_(budget) {}

  using ConstantOf = FunctionRef<uint64_t(Id)>;

  // Returns false if `inst` declares no type.
  bool declare(const Instruction& inst, ConstantOf constant);
  const TypeInfo& untyped_pointer(spv::StorageClass storage);
  void declare_cooperative_matrix(const Instruction& inst, uint32_t columns, uint32_t held);
  const TypeInfo& operator[](Id id) const;

  bool has_row_major_matrix() const { return has_row_major_matrix_; }

  std::vector<ir::Type> scalar_types(const TypeInfo& type) const;
  // The type laid out tightly, for memory whose layout is the driver's choice.
  const TypeInfo& packed(const TypeInfo& type) { return spread(type, 0); }
  // An array of small composites laid out as one array for each of their scalars, so that lanes which index
  // neighbouring elements touch neighbouring words. Other types are packed.
  const TypeInfo& planar(const TypeInfo& type);
  const TypeInfo& with_element_index(const TypeInfo& array);

 private:
  TypeInfo& copy(const TypeInfo& type);
  void declare_sequence(TypeInfo& type, Kind kind, Id element, uint64_t count);
  void declare_struct(TypeInfo& type, const Instruction& inst, ConstantOf constant);
  void declare_pointer(const Instruction& inst);
  void declare_image(TypeInfo& type, const Instruction& inst);
  const TypeInfo& with_matrix_layout(const TypeInfo& type, uint32_t stride, bool row_major);
  // Each scalar takes `pitch` bytes, or its own size if that is 0.
  const TypeInfo& spread(const TypeInfo& type, uint32_t pitch);
  const TypeInfo& planar_array(const TypeInfo& type, uint32_t elements, uint32_t pitch);
  void append_scalar_types(const TypeInfo& type, std::vector<ir::Type>& types) const;

  const Module& module_;
  ir::WorkBudget& budget_;
  std::deque<TypeInfo> storage_;
  std::unordered_map<Id, TypeInfo*> by_id_;
  std::map<std::pair<const TypeInfo*, uint32_t>, const TypeInfo*> spread_;
  bool has_row_major_matrix_ = false;
};

}  // namespace scoria::spirv
