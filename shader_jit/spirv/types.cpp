#include "shader_jit/spirv/types.h"

#include <algorithm>
#include <array>

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::Op;

constexpr uint32_t kMaxPlanarScalars = 16;

uint32_t saturate(uint64_t value) { return static_cast<uint32_t>(std::min<uint64_t>(value, 1u << 30)); }

// By spv::ImageFormat.
constexpr std::array kImageFormats = {VK_FORMAT_UNDEFINED,
                                      VK_FORMAT_R32G32B32A32_SFLOAT,
                                      VK_FORMAT_R16G16B16A16_SFLOAT,
                                      VK_FORMAT_R32_SFLOAT,
                                      VK_FORMAT_R8G8B8A8_UNORM,
                                      VK_FORMAT_R8G8B8A8_SNORM,
                                      VK_FORMAT_R32G32_SFLOAT,
                                      VK_FORMAT_R16G16_SFLOAT,
                                      VK_FORMAT_B10G11R11_UFLOAT_PACK32,
                                      VK_FORMAT_R16_SFLOAT,
                                      VK_FORMAT_R16G16B16A16_UNORM,
                                      VK_FORMAT_A2B10G10R10_UNORM_PACK32,
                                      VK_FORMAT_R16G16_UNORM,
                                      VK_FORMAT_R8G8_UNORM,
                                      VK_FORMAT_R16_UNORM,
                                      VK_FORMAT_R8_UNORM,
                                      VK_FORMAT_R16G16B16A16_SNORM,
                                      VK_FORMAT_R16G16_SNORM,
                                      VK_FORMAT_R8G8_SNORM,
                                      VK_FORMAT_R16_SNORM,
                                      VK_FORMAT_R8_SNORM,
                                      VK_FORMAT_R32G32B32A32_SINT,
                                      VK_FORMAT_R16G16B16A16_SINT,
                                      VK_FORMAT_R8G8B8A8_SINT,
                                      VK_FORMAT_R32_SINT,
                                      VK_FORMAT_R32G32_SINT,
                                      VK_FORMAT_R16G16_SINT,
                                      VK_FORMAT_R8G8_SINT,
                                      VK_FORMAT_R16_SINT,
                                      VK_FORMAT_R8_SINT,
                                      VK_FORMAT_R32G32B32A32_UINT,
                                      VK_FORMAT_R16G16B16A16_UINT,
                                      VK_FORMAT_R8G8B8A8_UINT,
                                      VK_FORMAT_R32_UINT,
                                      VK_FORMAT_A2B10G10R10_UINT_PACK32,
                                      VK_FORMAT_R32G32_UINT,
                                      VK_FORMAT_R16G16_UINT,
                                      VK_FORMAT_R8G8_UINT,
                                      VK_FORMAT_R16_UINT,
                                      VK_FORMAT_R8_UINT,
                                      VK_FORMAT_R64_UINT,
                                      VK_FORMAT_R64_SINT};

void set_scalars(TypeInfo& type, Kind kind, Type scalar, uint32_t count) {
  type.kind = kind;
  type.scalar = scalar;
  type.scalars = count;
  type.size = count * byte_size(scalar);
}

void update_size(TypeInfo& type) {
  if (type.kind != Kind::Struct) {
    type.size = type.count == 0 ? 0 : saturate(uint64_t{type.count - 1} * type.stride + type.element->size);
    return;
  }
  type.size = 0;
  for (const Member& member : type.members) {
    type.size = std::max(type.size, saturate(uint64_t{member.offset} + member.type->size));
  }
}

// Enough for any scalar in a type of this size.
uint32_t alignment_of(const TypeInfo& type) { return type.scalar == Type::Void ? 8 : byte_size(type.scalar); }
uint32_t align(uint64_t offset, uint32_t alignment) {
  return saturate((offset + alignment - 1) / alignment * alignment);
}

}  // namespace

Member TypeInfo::child(uint32_t index) const {
  require(is_composite() && index < child_count(), "an index is outside its composite");
  if (kind == Kind::Struct) return members[index];
  return {element, saturate(uint64_t{index} * element->scalars), index * stride};
}

const TypeInfo& Types::operator[](Id id) const {
  const auto found = by_id_.find(id);
  require(found != by_id_.end(), "an id is not a type");
  return *found->second;
}

TypeInfo& Types::copy(const TypeInfo& type) {
  budget_.spend(32 + 4 * type.members.size());
  return storage_.emplace_back(type);
}

const TypeInfo& Types::untyped_pointer(spv::StorageClass storage) {
  TypeInfo& type = storage_.emplace_back();
  set_scalars(type, Kind::Pointer, Type::I32, kPointerScalars);
  type.storage = storage;
  type.is_untyped = true;
  type.element = &storage_.emplace_back();
  return type;
}

bool Types::declare(const Instruction& inst, ConstantOf constant) {
  TypeInfo type;
  switch (inst.opcode) {
    case Op::OpTypeVoid:
    case Op::OpTypeFunction:
      break;
    case Op::OpTypeBool:
      set_scalars(type, Kind::Scalar, Type::Bool, 1);
      break;
    case Op::OpTypeInt:
      require(ir::bit_width(ir::integer_type(inst[1])) == inst[1], "the integer width is not supported");
      set_scalars(type, Kind::Scalar, ir::integer_type(inst[1]), 1);
      type.is_signed = inst[2] != 0;
      break;
    case Op::OpTypeFloat:
      if (inst[1] == 16 && inst.size() == 3 && inst.as<spv::FPEncoding>(2) == spv::FPEncoding::BFloat16KHR) {
        set_scalars(type, Kind::Scalar, Type::I16, 1);
        type.is_bfloat = true;
        break;
      }
      require((inst[1] == 16 || inst[1] == 32 || inst[1] == 64) && inst.size() == 2, "the float type is not supported");
      set_scalars(type, Kind::Scalar, inst[1] == 16 ? Type::F16 : inst[1] == 32 ? Type::F32 : Type::F64, 1);
      break;
    case Op::OpTypeVector:
      declare_sequence(type, Kind::Vector, inst[1], inst[2]);
      break;
    case Op::OpTypeMatrix:
      declare_sequence(type, Kind::Matrix, inst[1], inst[2]);
      break;
    case Op::OpTypeArray:
      declare_sequence(type, Kind::Array, inst[1], constant(inst[2]));
      break;
    case Op::OpTypeRuntimeArray:
      declare_sequence(type, Kind::RuntimeArray, inst[1], 0);
      break;
    case Op::OpTypeStruct:
      declare_struct(type, inst, constant);
      break;
    case Op::OpTypePointer:
    case Op::OpTypeForwardPointer:
    case Op::OpTypeUntypedPointerKHR:
      declare_pointer(inst);
      return true;
    case Op::OpTypeImage:
      declare_image(type, inst);
      break;
    case Op::OpTypeSampler:
      set_scalars(type, Kind::Sampler, Type::I32, kHandleScalars);
      break;
    case Op::OpTypeBufferEXT:
      set_scalars(type, Kind::Buffer, Type::I32, kHandleScalars);
      break;
    case Op::OpTypeAccelerationStructureKHR:
      set_scalars(type, Kind::Structure, Type::I64, 1);
      break;
    case Op::OpTypeRayQueryKHR:
      set_scalars(type, Kind::RayQuery, Type::I32, 1);
      type.size = sizeof(jit::RayQuery);
      break;
    case Op::OpTypeSampledImage:
      set_scalars(type, Kind::SampledImage, Type::I32, 2 * kHandleScalars);
      type.element = &(*this)[inst[1]];
      require(type.element->kind == Kind::Image, "the operand is not an image type");
      break;
    default:
      return false;
  }
  type.id = inst[0];
  ir::require_within(type.depth, ir::kMaxTypeDepth, "types are nested too deeply");
  if (type.is_array()) type.stride = module_.decoration({type.id}, spv::Decoration::ArrayStride).value_or(type.stride);
  if (const auto id = module_.decoration({type.id}, spv::Decoration::ArrayStrideIdEXT); id && type.is_array()) {
    type.stride = saturate(constant(*id));
  }
  if (type.is_composite()) update_size(type);
  by_id_[inst[0]] = &storage_.emplace_back(std::move(type));
  return true;
}

void Types::declare_cooperative_matrix(const Instruction& inst, uint32_t columns, uint32_t held) {
  TypeInfo type;
  declare_sequence(type, Kind::CooperativeMatrix, inst[1], held);
  require(type.element->kind == Kind::Scalar && type.scalar != Type::Bool, "the component type is not a number");
  type.id = inst[0];
  type.columns = columns;
  update_size(type);
  const auto id = type.id;
  by_id_[id] = &storage_.emplace_back(std::move(type));
}

void Types::declare_sequence(TypeInfo& type, Kind kind, Id element_id, uint64_t count) {
  const TypeInfo& element = (*this)[element_id];
  if (kind == Kind::Vector || kind == Kind::Matrix) {
    require(element.kind == (kind == Kind::Vector ? Kind::Scalar : Kind::Vector), "the element type is wrong");
    require(count >= 2 && count <= 4, "the number of elements is not 2, 3 or 4");
  }
  require(element.kind != Kind::Void && count <= UINT32_MAX, "the array type is malformed");
  type.kind = kind;
  type.element = &element;
  type.count = static_cast<uint32_t>(count);
  type.scalar = element.scalar;
  type.is_signed = element.is_signed;
  type.is_bfloat = element.is_bfloat;
  type.scalars = saturate(count * element.scalars);
  type.stride = element.size;
  type.depth = element.depth + 1;
}

void Types::declare_struct(TypeInfo& type, const Instruction& inst, ConstantOf constant) {
  type.kind = Kind::Struct;
  for (uint32_t i = 0; i + 1 < inst.size(); ++i) {
    const Target target = {inst[0], i};
    const TypeInfo* member = &(*this)[inst[i + 1]];
    require(member->kind != Kind::Void, "a member is void");
    if (const auto stride = module_.decoration(target, spv::Decoration::MatrixStride)) {
      member = &with_matrix_layout(*member, *stride, module_.has(target, spv::Decoration::RowMajor));
    }
    type.members.push_back({member, type.scalars, module_.decoration(target, spv::Decoration::Offset).value_or(0)});
    if (const auto id = module_.decoration(target, spv::Decoration::OffsetIdEXT)) {
      type.members.back().offset = saturate(constant(*id));
    }
    type.scalar = i == 0 || type.scalar == member->scalar ? member->scalar : Type::Void;
    type.scalars = saturate(uint64_t{type.scalars} + member->scalars);
    type.depth = std::max(type.depth, member->depth + 1);
  }
}

void Types::declare_pointer(const Instruction& inst) {
  const auto storage = inst.as<spv::StorageClass>(1);
  const TypeInfo* target = inst.opcode == Op::OpTypePointer ? &(*this)[inst[2]] : nullptr;
  TypeInfo*& type = by_id_[inst[0]];
  if (type == nullptr) {
    type = &storage_.emplace_back();
    type->id = inst[0];
    type->storage = storage;
    type->stride = module_.decoration({inst[0]}, spv::Decoration::ArrayStride).value_or(0);
    if (storage == spv::StorageClass::PhysicalStorageBuffer) {
      set_scalars(*type, Kind::Pointer, Type::I64, 1);
    } else {
      set_scalars(*type, Kind::Pointer, Type::I32,
                  storage == spv::StorageClass::Image ? kTexelPointerScalars : kPointerScalars);
    }
  }
  require(type->kind == Kind::Pointer && type->storage == storage, "the pointer type differs from its declaration");
  if (target != nullptr) type->element = target;
  if (inst.opcode == Op::OpTypeUntypedPointerKHR) {
    type->is_untyped = true;
    type->element = &storage_.emplace_back();
  }
}

void Types::declare_image(TypeInfo& type, const Instruction& inst) {
  set_scalars(type, Kind::Image, Type::I32, kHandleScalars);
  type.element = &(*this)[inst[1]];
  switch (inst.as<spv::Dim>(2)) {
    case spv::Dim::Dim1D:
      type.dim = ir::ImageDim::D1;
      break;
    case spv::Dim::Dim2D:
      type.dim = ir::ImageDim::D2;
      break;
    case spv::Dim::Dim3D:
      type.dim = ir::ImageDim::D3;
      break;
    case spv::Dim::Cube:
      type.dim = ir::ImageDim::Cube;
      break;
    case spv::Dim::Buffer:
      type.dim = ir::ImageDim::Buffer;
      break;
    case spv::Dim::SubpassData:
      type.dim = ir::ImageDim::Subpass;
      break;
    default:
      refuse("the image dimensionality is not supported");
  }
  type.arrayed = inst[4] != 0;
  type.multisampled = inst[5] != 0;
  type.is_storage_image = inst[6] == 2;
  require(inst[7] < kImageFormats.size(), "the image format is not known");
  type.format = kImageFormats[inst[7]];
}

ir::Resource describe_handle(const TypeInfo& type) {
  using enum ir::ResourceKind;
  if (type.kind == Kind::Sampler) return {.kind = Sampler, .read_only = true};
  if (type.kind == Kind::Structure) return {.kind = UniformBuffer, .read_only = true, .is_structure = true};
  const bool is_sampled = type.kind == Kind::SampledImage;
  const TypeInfo& image = is_sampled ? *type.element : type;
  require(image.kind == Kind::Image, "the variable's type is not supported in its storage class");
  const ir::ResourceKind alone = image.dim == ir::ImageDim::Subpass ? InputAttachment
                                 : image.is_storage_image           ? StorageImage
                                                                    : SampledImage;
  return {.kind = !is_sampled                         ? alone
                  : image.dim == ir::ImageDim::Buffer ? SampledImage
                                                      : CombinedImageSampler,
          .dim = image.dim,
          .arrayed = image.arrayed,
          .multisampled = image.multisampled,
          .read_only = !image.is_storage_image,
          .format = image.format};
}

MatrixStrides matrix_strides(const TypeInfo& type) {
  const TypeInfo& inner = type.without_arrays();
  if (inner.kind == Kind::Matrix) return {inner.stride, inner.element->stride};
  return {0, inner.kind == Kind::Vector ? inner.stride : 0};
}

const TypeInfo& Types::with_matrix_layout(const TypeInfo& type, uint32_t stride, bool row_major) {
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): every type lives in storage_
  if (type.without_arrays().kind != Kind::Matrix) return type;
  TypeInfo& result = copy(type);
  if (type.is_array()) {
    result.element = &with_matrix_layout(*type.element, stride, row_major);
  } else if (row_major) {
    has_row_major_matrix_ = true;
    TypeInfo& column = copy(*type.element);
    result.stride = column.stride;
    column.stride = stride;
    update_size(column);
    result.element = &column;
  } else {
    result.stride = stride;
  }
  update_size(result);
  return result;
}

const TypeInfo& Types::spread(const TypeInfo& type, uint32_t pitch) {
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): every type lives in storage_
  if (!type.is_composite()) return type;
  const TypeInfo*& known = spread_[{&type, pitch}];
  if (known != nullptr) return *known;
  TypeInfo& result = copy(type);
  const auto extent = [&](const TypeInfo& part) {
    return pitch != 0 ? saturate(uint64_t{pitch} * part.scalars) : align(part.size, alignment_of(part));
  };
  uint32_t end = 0;
  for (Member& member : result.members) {
    member.type = &spread(*member.type, pitch);
    member.offset = pitch != 0 ? end : align(end, alignment_of(*member.type));
    end = saturate(uint64_t{member.offset} + extent(*member.type));
  }
  if (type.kind != Kind::Struct) {
    result.element = &spread(*type.element, pitch);
    result.stride = extent(*result.element);
  }
  update_size(result);
  known = &result;
  return result;
}

const TypeInfo& Types::planar(const TypeInfo& type) {
  const TypeInfo& element = type.without_arrays();
  const bool suits = type.is_array() && element.scalars > 1 && element.scalars <= kMaxPlanarScalars &&
                     type.scalars != 0 && type.scalars <= ir::kMaxSharedBytes &&
                     std::ranges::all_of(scalar_types(element), [](Type scalar) { return byte_size(scalar) == 4; });
  if (!suits) return packed(type);
  const uint32_t elements = type.scalars / element.scalars;
  return planar_array(type, elements, 4 * elements);
}

const TypeInfo& Types::planar_array(const TypeInfo& type, uint32_t elements, uint32_t pitch) {
  if (!type.is_array()) return spread(type, pitch);
  TypeInfo& result = copy(type);
  result.element = &planar_array(*type.element, elements / type.count, pitch);
  result.stride = 4 * (elements / type.count);
  update_size(result);
  return result;
}

const TypeInfo& Types::with_element_index(const TypeInfo& array) {
  require(array.is_array(), "the variable is not an array");
  TypeInfo& result = copy(array);
  result.indexes_elements = true;
  return result;
}

void Types::append_scalar_types(const TypeInfo& type, std::vector<Type>& types) const {
  budget_.spend(1);
  if (type.scalar != Type::Void) {
    types.insert(types.end(), type.scalars, type.scalar);
  } else if (type.scalars != 0) {
    for (uint32_t i = 0; i < type.child_count(); ++i) append_scalar_types(*type.child(i).type, types);
  }
}

std::vector<Type> Types::scalar_types(const TypeInfo& type) const {
  ir::require_within(type.scalars, ir::kMaxVariableCells, "a value is too large", " scalars");
  budget_.spend(type.scalars);
  std::vector<Type> types;
  append_scalar_types(type, types);
  return types;
}

}  // namespace scoria::spirv
