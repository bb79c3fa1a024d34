#include "shader_jit/spirv/memory.h"

#include <algorithm>

#include "shader_jit/ir/fold.h"
#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::Op;
using spv::StorageClass;
using Home = Root::Home;

bool is_physical(const Pointer& pointer) { return pointer.storage == StorageClass::PhysicalStorageBuffer; }
bool counts_cells(const Root* root) {
  return root != nullptr && (root->home == Home::Local || root->home == Home::Interface);
}

bool is_heap(const Root* root) { return root != nullptr && root->is_heap; }

bool is_mapped_to(const Root& root, VkDescriptorMappingSourceEXT source) {
  return root.mapping != nullptr && root.mapping->source == static_cast<uint32_t>(source);
}

// Whether one instruction can move all of a value of this type.
bool is_contiguous(const Pointer& pointer) {
  const TypeInfo& type = *pointer.type;
  return type.kind == Kind::Vector ? !pointer.strides && type.stride == byte_size(type.scalar) : !type.is_composite();
}

}  // namespace

// Whether it points into memory that Scoria lays out, whatever the decorations say.
bool Memory::is_packed(const TypeInfo& pointer_type) const {
  return pointer_type.storage == StorageClass::TaskPayloadWorkgroupEXT ||
         (pointer_type.storage == StorageClass::Workgroup && !lowering_.declarations.has_shared_blocks());
}

// From one element to the next, in the arithmetic of pointers.
uint32_t Memory::element_stride(const TypeInfo& pointer_type, const TypeInfo& element) const {
  const bool is_shared = pointer_type.storage == StorageClass::Workgroup;
  if (!is_packed(pointer_type) && (pointer_type.stride != 0 || !is_shared)) return pointer_type.stride;
  const uint32_t alignment = element.scalar == Type::Void ? 8 : byte_size(element.scalar);
  return (element.size + alignment - 1) / alignment * alignment;
}

Pointer Memory::pointer(const Object& object) {
  const TypeInfo& type = *object.type;
  require(type.kind == Kind::Pointer && type.element != nullptr && type.storage != StorageClass::Image,
          "an operand is not a pointer to memory");
  const TypeInfo* target = object.pointee;
  if (target == nullptr) {
    target = is_packed(type) ? &types_.packed(*type.element) : type.element;
  }
  const Scalars& parts = object.scalars;
  if (type.is_physical_pointer()) return {type.storage, target, word(0), word(0), parts[0]};
  Pointer result = {type.storage, target, parts[0], parts[1], parts[2]};
  if (const auto constant = constant_of(parts[3])) {
    result.constant_offset = static_cast<uint32_t>(*constant);
  } else {
    result.offset = result.offset + parts[3];
  }
  result.end = static_cast<uint32_t>(constant_of(parts[4]).value_or(0));
  const bool has_layout = type.storage == StorageClass::StorageBuffer || type.storage == StorageClass::Workgroup;
  if (object.pointee == nullptr && has_layout && may_have_matrix_layout(*target)) result.strides = {parts[5], parts[6]};
  return result;
}

Pointer Memory::reinterpreted(Pointer p, const TypeInfo& target) {
  // A type that came from a member or variable has the layout that it has there.
  if (p.type->id == target.id) return p;
  require(!counts_cells(root_of(p)), "the storage class does not allow untyped pointers");
  const bool holds_blocks = target.is_array() && module_.has({target.element->id}, spv::Decoration::Block);
  p.type = holds_blocks && !is_physical(p) && !is_heap(root_of(p)) ? &types_.with_element_index(target) : &target;
  p.strides.reset();
  return p;
}

Pointer Memory::pointer_to(size_t index, const TypeInfo& target) {
  const Object value = operand(index);
  return value.type->is_untyped ? reinterpreted(pointer(value), target) : pointer(value);
}

bool Memory::may_have_matrix_layout(const TypeInfo& target) const {
  return target.without_arrays().kind == Kind::Matrix || (target.kind == Kind::Vector && types_.has_row_major_matrix());
}

// A physical pointer is only an address, so its layout cannot be chosen at run time.
void Memory::join_physical_target(const TypeInfo*& target, const Object& value) const {
  const TypeInfo* own = value.pointee != nullptr ? value.pointee : value.type->element;
  if (!value.type->is_physical_pointer() || value.type->is_untyped || own == nullptr) return;
  if (target == nullptr) target = own;
  require(matrix_strides(*target) == matrix_strides(*own),
          "physical pointers into matrices of different layouts cannot be chosen between");
}

Scalars Memory::pointer_scalars(const Pointer& p) {
  if (is_physical(p)) return {p.offset};
  const MatrixStrides fixed = matrix_strides(*p.type);
  const auto [column, component] = p.strides.value_or(Pointer::Strides{word(fixed.column), word(fixed.component)});
  return {p.root, p.element, p.offset, word(p.constant_offset), word(p.end), column, component};
}

const Root* Memory::root_of(const Pointer& pointer) const {
  const uint64_t root = constant_of(pointer.root).value_or(0);
  return root != 0 && root < roots_.size() ? &roots_[root] : nullptr;
}

void Memory::advance(Pointer& p, Expr index, uint32_t stride) {
  if (is_physical(p)) {
    p.offset = p.offset + index.resize(Type::I64, true) * stride;
  } else if (const auto constant = constant_of(index.resize(Type::I32, true))) {
    p.constant_offset += static_cast<uint32_t>(*constant) * stride;
  } else {
    p.offset = p.offset + index.resize(Type::I32, true) * stride;
  }
}

Pointer Memory::step(Pointer p, Expr index) {
  const TypeInfo& type = *p.type;
  require(type.is_composite(), "an index is applied to a scalar");
  budget_.spend(1);
  const bool cells = counts_cells(root_of(p));
  if (type.kind == Kind::Struct) {
    const Member member = type.child(static_cast<uint32_t>(constant_of(index).value_or(UINT32_MAX)));
    advance(p, word(1), cells ? member.first_scalar : member.offset);
    p.type = member.type;
    return p;
  }
  p.type = type.element;
  if (type.indexes_elements) {
    p.element = index.resize(Type::I32);
    return p;
  }
  if (p.strides && !type.is_array()) {
    const bool is_matrix = type.kind == Kind::Matrix;
    p.offset = p.offset + index.resize(Type::I32, true) * (is_matrix ? p.strides->column : p.strides->component);
    if (!may_have_matrix_layout(*p.type)) p.strides.reset();
    return p;
  }
  if (cells && p.end == 0 && !constant_of(index)) p.end = p.constant_offset + type.scalars;
  advance(p, index, cells ? type.element->scalars : type.stride);
  return p;
}

void Memory::lower_access_chain(bool has_element, bool untyped) {
  size_t next = untyped ? 3 : 2;
  const Object base = operand(next++);
  Pointer p = untyped ? reinterpreted(pointer(base), types_[inst_[2]]) : pointer(base);
  require(result_type().kind == Kind::Pointer && result_type().storage == base.type->storage,
          "the result type is wrong");
  if (has_element) {
    const Expr element = scalar(next++);
    const bool is_block = module_.has({p.type->id}, spv::Decoration::Block) && p.storage == StorageClass::StorageBuffer;
    if (is_block) {
      p.element = p.element + element.resize(Type::I32, true);
    } else {
      require(!counts_cells(root_of(p)), "the storage class does not allow pointer arithmetic");
      advance(p, element, element_stride(*base.type, *p.type));
    }
  }
  while (next < inst_.size()) p = step(p, lowering_.inspections.inspect_index(p, scalar(next++)));
  define(pointer_scalars(p), p.strides ? nullptr : p.type);
}

void Memory::lower_pointer_comparison() {
  const Object first = operand(2);
  const Pointer a = pointer(first);
  const Pointer b = pointer(3);
  const Expr distance = (a.offset + a.constant_offset) - (b.offset + b.constant_offset);
  if (inst_.opcode == Op::OpPtrDiff) {
    uint32_t stride = first.type->is_untyped ? first.type->stride : element_stride(*first.type, *a.type);
    if (stride == 0) stride = first.type->is_untyped ? 1 : a.type->size;
    define({distance.apply(ir::Op::SDiv, distance.number(stride)).resize(result_type().scalar, true)});
    return;
  }
  const Expr same = equal(a.root, b.root) & equal(a.element, b.element) & equal(distance, 0);
  define({inst_.opcode == Op::OpPtrEqual ? same : ~same});
}

Expr Memory::descriptor(const Root& root, Expr element, bool of_sampler) {
  of_sampler = of_sampler && root.sampler.has_value();
  const uint32_t resource = of_sampler ? root.sampler.value_or(0) : root.index;
  if (reflection_.resources[resource].array_size == 1) element = word(0);
  // The decoration may sit on any of several instructions on the way here, and compilers differ in which.
  const bool non_uniform =
      !constant_of(element) && (module_.has_non_uniform_decoration() || module_.has_variable_pointers());
  if (reflection_.resources[resource].home == ir::DescriptorHome::EmbeddedSampler) {
    element = word(0);
  } else if (root.mapping != nullptr) {
    element = lowering_.heaps.heap_offset(root, element, of_sampler);
  }
  return expr(
      builder_.emit(ir::Op::Descriptor, Type::Handle, {element.value}, resource, non_uniform ? ir::kNonUniform : 0));
}

// Calls access(root) for the buffer that the pointer is in. For a variable pointer, that is a test of every buffer.
template <typename Access>
Scalars Memory::with_buffer(const Pointer& p, Type type, uint32_t results, const Access& access) {
  if (const Root* root = root_of(p)) {
    require(root->home == Home::Buffer, "the pointer is not into a buffer");
    return access(*root);
  }
  require(p.storage == StorageClass::StorageBuffer || p.storage == StorageClass::Uniform,
          "the storage class does not allow variable pointers");
  facts_.buffers_relied_on = true;
  ir::Values values(results, results == 0 ? ir::kNone : builder_.constant(type, 0));
  for (const Id buffer : facts_.storage_buffers) {
    const Pointer candidate = pointer(object(buffer));
    builder_.begin_if(equal(p.root, candidate.root).value);
    ir::Values found;
    for (const Expr value : access(*root_of(candidate))) found.push_back(value.value);
    values = builder_.end_if(found, values);
  }
  Scalars merged;
  for (const ir::Value value : values) merged.push_back(expr(value));
  return merged;
}

Scalars Memory::access_memory(ir::Op op, const Pointer& p, Type type, ir::MemoryInfo info, const ir::Values& values) {
  const uint32_t results = op == ir::Op::Load ? info.count : type == Type::Void ? 0 : 1;
  info.offset = p.constant_offset;
  const auto access = [&](ir::Value base, Expr offset, ir::MemoryInfo final_info) {
    const bool constant = final_info.space == ir::Space::PushConstant;
    require(op == ir::Op::Load || !constant, "push constants cannot be written");
    const ir::Value inst = builder_.access(op, type, base, offset.value, final_info, values);
    Scalars loaded;
    for (uint32_t k = 0; k < results; ++k)
      loaded.push_back(expr(op == ir::Op::Load ? ir::Builder::result(inst, k) : inst));
    return loaded;
  };

  if (is_physical(p)) {
    ir::Value address = p.offset.value;
    if (shader_[address].op == ir::Op::Add && builder_.is_constant(shader_.arg(address, 1)) &&
        builder_.bits(shader_.arg(address, 1)) <= INT32_MAX / 2) {
      info.offset = static_cast<uint32_t>(builder_.bits(shader_.arg(address, 1)));
      address = shader_.arg(address, 0);
    }
    info.space = ir::Space::Physical;
    return access(address, word(0), info);
  }
  const auto access_at = [&](Expr address, ir::MemoryInfo own) {
    const Expr offset = (p.offset + std::exchange(own.offset, 0)).resize(Type::I64);
    own.space = ir::Space::Physical;
    return access((address + offset).value, word(0), own);
  };
  const Root* known = root_of(p);
  if (known != nullptr && known->space == ir::Space::Physical)
    return access_at(lowering_.ray_stages.record_address(), info);
  if (known != nullptr ? known->home == Home::Memory
                       : p.storage == StorageClass::Workgroup && reflection_.shared_bytes != 0) {
    info.space = known != nullptr ? known->space : ir::Space::Shared;
    require(op != ir::Op::Atomic || info.space != ir::Space::Private, "a payload cannot be accessed atomically");
    return access(ir::kNone, p.offset, info);
  }
  return with_buffer(p, type, results, [&](const Root& root) {
    ir::MemoryInfo own = info;
    own.is_volatile |= root.is_volatile;
    require(op == ir::Op::Load || reflection_.resources[root.index].kind == ir::ResourceKind::StorageBuffer,
            "a uniform buffer cannot be written");
    if (is_mapped_to(root, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT)) {
      own.space = ir::Space::PushConstant;
      return access(ir::kNone, p.offset + root.mapping->resource.push_offset, own);
    }
    if (const std::optional<Expr> address = lowering_.heaps.address_of(root)) return access_at(*address, own);
    return access(descriptor(root, p.element).value, p.offset, own);
  });
}

Expr Memory::structure_at(Pointer p) {
  if (options_.heaps.enabled) p = lowering_.heaps.descriptor_at(p, p.type->id);
  const Root* const root = root_of(p);
  require(root != nullptr && root->home == Home::Buffer && reflection_.resources[root->index].is_structure,
          "the type cannot be in memory");
  if (const std::optional<Expr> address = lowering_.heaps.address_of(*root)) return *address;
  return emit(ir::Op::BufferAddress, Type::I64, {descriptor(*root, p.element).value});
}

void Memory::load(const Pointer& p, bool is_volatile, Scalars& values) {
  const TypeInfo& type = *p.type;
  const Root* root = root_of(p);
  const Home home = root != nullptr ? root->home : Home::Nowhere;
  require(type.scalars <= ir::kMaxVariableCells, "a value is too large");
  if (type.scalars == 0) return;
  if (home == Home::Local) {
    uint32_t cell = p.constant_offset;
    for (const Type scalar : types_.scalar_types(type)) {
      values.push_back(expr(builder_.load_cell({root->index, p.end}, scalar, p.offset.value, cell++)));
    }
  } else if (home == Home::Interface && !type.indexes_elements) {
    for (uint32_t i = 0; i < type.scalars; ++i) values.push_back(lowering_.stage_io.load_interface(p, i));
  } else if (!is_contiguous(p)) {
    for (uint32_t i = 0; i < type.child_count(); ++i) load(step(p, word(i)), is_volatile, values);
  } else if (type.kind == Kind::Structure) {
    values.push_back(structure_at(p));
  } else if (type.kind == Kind::RayQuery) {
    values.push_back(lowering_.ray_queries.load(p));
  } else if (home != Home::Handle && options_.heaps.enabled &&
             (type.kind == Kind::Image || type.kind == Kind::Sampler)) {
    const Pointer view = lowering_.heaps.descriptor_at(p, type.id);
    require(root_of(view) != nullptr && root_of(view)->home == Home::Handle, "the type cannot be in memory");
    values.insert(values.end(), {view.root, view.element});
  } else if (home == Home::Handle) {
    for (uint32_t i = 0; i < type.scalars; i += kHandleScalars) values.insert(values.end(), {p.root, p.element});
  } else {
    require(type.kind <= Kind::Vector || type.is_physical_pointer(), "the type cannot be in memory");
    const bool boolean = type.scalar == Type::Bool;
    const ir::MemoryInfo info = {.count = static_cast<uint8_t>(type.scalars), .is_volatile = is_volatile};
    for (const Expr value : access_memory(ir::Op::Load, p, boolean ? Type::I32 : type.scalar, info, {})) {
      values.push_back(boolean ? not_equal(value, 0) : value);
    }
  }
}

// `values` have the scalar types of the pointer's target.
void Memory::store(const Pointer& p, bool is_volatile, std::span<const Expr> values) {
  const TypeInfo& type = *p.type;
  const Root* root = root_of(p);
  const Home home = root != nullptr ? root->home : Home::Nowhere;
  if (values.empty()) return;
  if (home == Home::Local) {
    for (uint32_t i = 0; i < values.size(); ++i) {
      if (root->is_output) {
        for (const uint32_t cell : lowering_.stage_io.reachable_cells(p, i))
          lowering_.stage_io.note_interface_use(*root, cell, true);
      }
      builder_.store_cell({root->index, p.end}, p.offset.value, p.constant_offset + i, values[i].value);
      lowering_.lines.name_value(root->id, values[i]);
    }
  } else if (home == Home::Interface && !type.indexes_elements) {
    for (uint32_t i = 0; i < values.size(); ++i) lowering_.stage_io.store_interface(p, i, values[i]);
  } else if (!is_contiguous(p)) {
    for (uint32_t i = 0; i < type.child_count(); ++i) {
      const Member child = type.child(i);
      store(step(p, word(i)), is_volatile, values.subspan(child.first_scalar, child.type->scalars));
    }
  } else if (type.kind == Kind::RayQuery) {
    lowering_.ray_queries.store(p, values[0]);
  } else {
    require(type.kind <= Kind::Vector || type.is_physical_pointer(), "the type cannot be in memory");
    ir::Values words;
    for (const Expr value : values) words.push_back((type.scalar == Type::Bool ? bool_to_word(value) : value).value);
    access_memory(ir::Op::Store, p, Type::Void,
                  {.count = static_cast<uint8_t>(words.size()), .is_volatile = is_volatile}, words);
  }
}

void Memory::lower_copy() {
  // At most one of the two is untyped.
  const Pointer source = pointer_to(1, *pointer(0).type);
  const Pointer target = pointer_to(0, *source.type);
  Scalars values;
  load(source, inst_.size() > 2, values);
  check_scalars(*target.type, values);
  store(target, is_volatile_access(2), values);
}

void Memory::lower_sized_copy() {
  Pointer target = pointer(0);
  Pointer source = pointer(1);
  const Expr size = word_operand(2);
  const Type unit = constant_of(size).value_or(1) % 4 == 0 ? Type::I32 : Type::I8;
  const ir::MemoryInfo info = {.is_volatile = inst_.size() > 3};
  const ir::Value zero = builder_.i32(0);
  const ir::Value done = builder_.begin_block();
  const Expr copied = expr(builder_.begin_loop({&zero, 1})[0]);
  builder_.begin_if(size.apply(ir::Op::ULessEqual, copied).value);
  builder_.break_to(done);
  builder_.end_if();
  advance(source, copied, 1);
  advance(target, copied, 1);
  const Expr value = access_memory(ir::Op::Load, source, unit, info, {})[0];
  access_memory(ir::Op::Store, target, Type::Void, info, {value.value});
  const Expr next = copied + byte_size(unit);
  builder_.end_loop({&next.value, 1});
  builder_.end_block();
}

void Memory::lower_array_length(bool untyped) {
  const Pointer block = untyped ? reinterpreted(pointer(3), types_[inst_[2]]) : pointer(2);
  const Member array = block.type->child(inst_[untyped ? 4 : 3]);
  require(array.type->kind == Kind::RuntimeArray, "the member is not a runtime array");
  const Expr size = with_buffer(block, Type::I32, 1, [&](const Root& root) {
    return Scalars{emit(ir::Op::BufferSize, Type::I32, {descriptor(root, block.element).value})};
  })[0];
  const Expr start = block.offset + (block.constant_offset + array.offset);
  define({((size.apply(ir::Op::UMax, start) - start) / array.type->stride).resize(result_type().scalar)});
}

bool Memory::is_volatile_access(size_t mask_index) const {
  using enum spv::MemoryAccessMask;
  constexpr auto kShared =
      static_cast<uint32_t>(Volatile | MakePointerAvailable | MakePointerVisible | NonPrivatePointer);
  return mask_index < inst_.size() && (inst_[mask_index] & kShared) != 0;
}

bool Memory::lower() {
  Scalars values;
  const auto store_to = [&](size_t index, size_t value_index, bool is_volatile) {
    const Object value = operand(value_index);
    const Pointer target = pointer_to(index, *value.type);
    check_scalars(*target.type, value.scalars);
    store(target, is_volatile, value.scalars);
  };
  switch (inst_.opcode) {
    case Op::OpVariable:
      require(result_type().storage == StorageClass::Function, "a variable in a function has another storage class");
      lowering_.declarations.declare_variable(inst_);
      if (inst_.size() > 3) store_to(1, 3, false);
      return true;
    case Op::OpLoad:
      load(pointer_to(2, result_type()), is_volatile_access(3), values);
      define(values);
      return true;
    case Op::OpStore:
      store_to(0, 1, is_volatile_access(2));
      return true;
    case Op::OpCopyMemory:
      lower_copy();
      return true;
    case Op::OpCopyMemorySized:
      lower_sized_copy();
      return true;
    case Op::OpAccessChain:
    case Op::OpInBoundsAccessChain:
      lower_access_chain(false, false);
      return true;
    case Op::OpUntypedAccessChainKHR:
    case Op::OpUntypedInBoundsAccessChainKHR:
      lower_access_chain(false, true);
      return true;
    case Op::OpPtrAccessChain:
    case Op::OpInBoundsPtrAccessChain:
      lower_access_chain(true, false);
      return true;
    case Op::OpUntypedPtrAccessChainKHR:
    case Op::OpUntypedInBoundsPtrAccessChainKHR:
      lower_access_chain(true, true);
      return true;
    case Op::OpPtrEqual:
    case Op::OpPtrNotEqual:
    case Op::OpPtrDiff:
      lower_pointer_comparison();
      return true;
    case Op::OpArrayLength:
    case Op::OpUntypedArrayLengthKHR:
      lower_array_length(inst_.opcode != Op::OpArrayLength);
      return true;
    case Op::OpMemoryBarrier:
      lower_barrier(0);
      return true;
    case Op::OpControlBarrier: {
      lower_barrier(1);
      const VkShaderStageFlags lone =
          (VK_SHADER_STAGE_ALL_GRAPHICS | jit::kRayStages) & ~VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
      if (constant_operand(0) <= static_cast<uint32_t>(spv::Scope::Workgroup) && (options_.stage & lone) == 0) {
        emit(ir::Op::Barrier, Type::Void);
      }
      return true;
    }
    default:
      return false;
  }
}

// One thread runs a whole workgroup, so only wider scopes need a fence.
void Memory::lower_barrier(size_t memory_scope) {
  using enum spv::MemorySemanticsMask;
  lowering_.inspections.inspect_order(memory_scope + 1);
  const auto scope = static_cast<spv::Scope>(constant_operand(memory_scope));
  const bool wide = scope == spv::Scope::Device || scope == spv::Scope::QueueFamily;
  if (wide && (constant_operand(memory_scope + 1) & static_cast<uint32_t>(UniformMemory | ImageMemory)) != 0) {
    emit(ir::Op::MemoryFence, Type::Void);
  }
}

}  // namespace scoria::spirv
