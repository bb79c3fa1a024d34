#include "shader_jit/spirv/images.h"

#include <algorithm>
#include <array>
#include <utility>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::ImageArg;
using ir::ImageDim;
using ir::Type;
using spv::Op;

// How an instruction's operands are arranged.
struct ImageForm {
  ir::Op op = ir::Op::ImageSample;
  bool has_dref = false;
  bool projective = false;
};

std::optional<ImageForm> form_of(Op opcode) {
  switch (opcode) {
    case Op::OpImageSampleImplicitLod:
    case Op::OpImageSampleExplicitLod:
      return ImageForm{};
    case Op::OpImageSampleDrefImplicitLod:
    case Op::OpImageSampleDrefExplicitLod:
      return ImageForm{.has_dref = true};
    case Op::OpImageSampleProjImplicitLod:
    case Op::OpImageSampleProjExplicitLod:
      return ImageForm{.projective = true};
    case Op::OpImageSampleProjDrefImplicitLod:
    case Op::OpImageSampleProjDrefExplicitLod:
      return ImageForm{.has_dref = true, .projective = true};
    case Op::OpImageGather:
      return ImageForm{ir::Op::ImageGather};
    case Op::OpImageDrefGather:
      return ImageForm{ir::Op::ImageGather, true};
    case Op::OpImageQueryLod:
      return ImageForm{ir::Op::ImageLod};
    case Op::OpImageFetch:
      return ImageForm{ir::Op::ImageFetch};
    case Op::OpImageRead:
      return ImageForm{ir::Op::ImageRead};
    case Op::OpImageWrite:
      return ImageForm{ir::Op::ImageWrite};
    default:
      return std::nullopt;
  }
}

// The instruction that a sparse one is, but for its residency code.
Op without_residency(Op opcode) {
  constexpr std::pair<Op, Op> kPairs[] = {{Op::OpImageSparseSampleImplicitLod, Op::OpImageSampleImplicitLod},
                                          {Op::OpImageSparseSampleExplicitLod, Op::OpImageSampleExplicitLod},
                                          {Op::OpImageSparseSampleDrefImplicitLod, Op::OpImageSampleDrefImplicitLod},
                                          {Op::OpImageSparseSampleDrefExplicitLod, Op::OpImageSampleDrefExplicitLod},
                                          {Op::OpImageSparseFetch, Op::OpImageFetch},
                                          {Op::OpImageSparseGather, Op::OpImageGather},
                                          {Op::OpImageSparseDrefGather, Op::OpImageDrefGather},
                                          {Op::OpImageSparseRead, Op::OpImageRead}};
  const auto* pair = std::ranges::find(kPairs, opcode, &std::pair<Op, Op>::first);
  return pair != std::end(kPairs) ? pair->second : opcode;
}

uint32_t dimensions(ImageDim dim) {
  return dim == ImageDim::D1 || dim == ImageDim::Buffer ? 1 : dim == ImageDim::D3 || dim == ImageDim::Cube ? 3 : 2;
}

Expr as_single(Expr value) { return convert_float(value, Type::F32); }
Expr as_word(Expr value) { return value.resize(Type::I32, true); }

// The type in which the IR moves texels that the shader sees as `type`.
Type texel_type(Type type) {
  require(ir::is_integer(type) || type == Type::F16 || type == Type::F32, "the texel type is not supported");
  return ir::is_float(type) ? Type::F32 : type == Type::I64 ? Type::I64 : Type::I32;
}

Expr convert_texel(Expr value, Type to, bool is_signed) {
  return ir::is_float(to) ? convert_float(value, to) : value.resize(to, is_signed);
}

}  // namespace

struct Images::ImageAccess {
  ir::Builder* builder = nullptr;
  ir::ResourceKind kind = {};
  ir::ImageInfo info;
  bool filters = false;  // the coordinates are floats
  std::array<ir::Value, ir::kImageArgCount> args = {};
  Scalars gather_offsets;

  ir::Value& operator[](ImageArg arg) { return args[static_cast<size_t>(arg)]; }
  ir::Value& at(ImageArg first, uint32_t index) { return args[static_cast<size_t>(first) + index]; }
  bool has(ImageArg arg) { return (*this)[arg] != ir::kNone; }

  void set_vector(ImageArg first, const Scalars& values, Expr (*convert)(Expr)) {
    require(values.size() >= dimensions(info.dim), "an image operand has too few components");
    for (uint32_t i = 0; i < dimensions(info.dim); ++i) at(first, i) = convert(values[i]).value;
  }

  void set_coordinates(const Scalars& values, bool with_layer) {
    set_vector(ImageArg::X, values, filters ? as_single : as_word);
    if (info.dim == ImageDim::Cube && !filters) {
      (*this)[ImageArg::Layer] = std::exchange((*this)[ImageArg::Z], ir::kNone);
    } else if (info.arrayed && with_layer) {
      require(values.size() > dimensions(info.dim), "the coordinate has no layer");
      (*this)[ImageArg::Layer] = (filters ? as_single : as_word)(values[dimensions(info.dim)]).value;
    }
  }

  Expr result(ir::Op op, Type type, uint32_t index) const {
    return {builder, ir::Builder::result(emit(op, type), index)};
  }
  Scalars results(ir::Op op, Type type, uint32_t count) {
    const ir::Value inst = gather_offsets.empty() ? emit(op, type) : ir::kNone;
    Scalars values;
    for (uint32_t i = 0; i < count; ++i) {
      if (inst != ir::kNone) {
        values.push_back({builder, ir::Builder::result(inst, i)});
        continue;
      }
      // The last result of a gather is the texel at the offset itself.
      set_vector(ImageArg::OffsetX, {gather_offsets[size_t{2} * i], gather_offsets[size_t{2} * i + 1]}, as_word);
      values.push_back(result(op, type, 3));
    }
    return values;
  }
  ir::Value emit(ir::Op op, Type type) const { return builder->emit(op, type, args, std::bit_cast<uint64_t>(info)); }
};

// `image` is from with_known_image(). The variable's type rules, since a function's parameter
// may declare another.
Images::ImageAccess Images::begin_image_access(const Object& image) {
  const bool sampled = image.type->kind == Kind::SampledImage;
  const auto find_root = [&](size_t first) -> const Root& {
    const uint64_t root = first + 1 < image.scalars.size() ? constant_of(image.scalars[first]).value_or(0) : 0;
    require(root < lowering_.memory.roots().size() && lowering_.memory.roots()[root].home == Root::Home::Handle,
            "the image or sampler does not come from a variable");
    return lowering_.memory.roots()[root];
  };
  const Root& root = find_root(0);
  const ir::Resource& resource = reflection_.resources[root.index];
  require(resource.kind != ir::ResourceKind::Sampler, "the operand is not an image");
  const bool flat = resource.dim == ImageDim::D2 || resource.dim == ImageDim::Subpass;
  const bool layered = resource.dim == ImageDim::D1 || resource.dim == ImageDim::D2 || resource.dim == ImageDim::Cube;
  require((flat || !resource.multisampled) && (layered || !resource.arrayed), "the image type is not supported");
  const TypeInfo& declared = pointee_of(root.id)->without_arrays();
  const TypeInfo& component = *(declared.kind == Kind::SampledImage ? *declared.element : declared).element;

  ImageAccess access;
  access.builder = &builder_;
  access.kind = resource.kind;
  access.info = {.dim = resource.dim,
                 .arrayed = resource.arrayed,
                 .multisampled = resource.multisampled,
                 .is_signed = component.is_signed,
                 .is_volatile = root.is_volatile};
  access[ImageArg::Image] = lowering_.memory.descriptor(root, image.scalars[1]).value;
  if (sampled) {
    const Root& sampler = find_root(kHandleScalars);
    const ir::ResourceKind kind = reflection_.resources[sampler.index].kind;
    if (kind == ir::ResourceKind::Sampler || kind == ir::ResourceKind::CombinedImageSampler) {
      access[ImageArg::Sampler] = lowering_.memory.descriptor(sampler, image.scalars[3], true).value;
    }
  }
  return access;
}

void Images::read_image_operands(ImageAccess& access, size_t index) {
  using enum spv::ImageOperandsMask;
  const uint32_t mask = index < inst_.size() ? inst_[index++] : 0;
  const auto has = [&](spv::ImageOperandsMask bits) { return (mask & static_cast<uint32_t>(bits)) != 0; };
  require(access.filters || !has(Bias | Grad | ConstOffsets | MinLod | Offsets), "an image operand needs a sampler");
  if (has(Bias)) access[ImageArg::Bias] = as_single(scalar(index++)).value;
  if (has(Lod)) access[ImageArg::Lod] = (access.filters ? as_single : as_word)(scalar(index++)).value;
  if (has(Grad)) {
    access.set_vector(ImageArg::DdxX, scalars(index++), as_single);
    access.set_vector(ImageArg::DdyX, scalars(index++), as_single);
  }
  if (has(ConstOffset | Offset)) {
    require(access.info.dim != ImageDim::Cube, "a cube has no texel offsets");
    access.set_vector(ImageArg::OffsetX, scalars(index++), as_word);
    for (uint32_t i = 0; !access.filters && i < dimensions(access.info.dim); ++i) {
      const ir::Value offset = std::exchange(access.at(ImageArg::OffsetX, i), ir::kNone);
      access.at(ImageArg::X, i) = builder_.op(ir::Op::Add, access.at(ImageArg::X, i), offset);
    }
  }
  if (has(ConstOffsets)) access.gather_offsets = scalars(index++, 8);
  if (has(Sample)) access[ImageArg::Sample] = as_word(scalar(index++)).value;
  if (has(MinLod)) access[ImageArg::MinLod] = as_single(scalar(index++)).value;
  if (has(Offsets)) access.gather_offsets = scalars(inst_.size() - 1, 8);
  access.info.is_volatile |= has(MakeTexelAvailable | MakeTexelVisible | NonPrivateTexel | VolatileTexel);
  if (has(SignExtend | ZeroExtend)) access.info.is_signed = has(SignExtend);
  require(access.has(ImageArg::Sample) == access.info.multisampled, "the sample operand does not suit the image");
}

Scalars Images::lower_image_access(const Object& image) {
  const Op opcode = without_residency(inst_.opcode);
  const ImageForm form = form_of(opcode).value_or(ImageForm{});
  const bool writes = form.op == ir::Op::ImageWrite;
  size_t index = writes ? 1 : 3;
  ImageAccess access = begin_image_access(image);
  const ImageDim dim = access.info.dim;
  access.filters = form.op == ir::Op::ImageSample || form.op == ir::Op::ImageGather || form.op == ir::Op::ImageLod;
  const bool is_storage = access.kind == ir::ResourceKind::StorageImage;
  const bool is_attachment = access.kind == ir::ResourceKind::InputAttachment;
  bool suits = writes ? is_storage : (is_storage || is_attachment) == (form.op == ir::Op::ImageRead);
  if (access.filters) suits &= access.has(ImageArg::Sampler) && dim <= ImageDim::Cube && !access.info.multisampled;
  if (form.op == ir::Op::ImageGather) suits &= dim == ImageDim::D2 || dim == ImageDim::Cube;
  require(suits, "the instruction does not suit the image");

  Scalars coordinates = scalars(index++);
  Expr dref = form.has_dref ? as_single(scalar(index++)) : expr(ir::kNone);
  if (form.projective) {
    require(coordinates.size() > dimensions(dim), "the coordinate has no divisor");
    const Expr divisor = coordinates[dimensions(dim)];
    for (Expr& coordinate : coordinates) coordinate = coordinate / divisor;
    if (form.has_dref) dref = dref / as_single(divisor);
  }
  access[ImageArg::Dref] = dref.value;
  access.set_coordinates(coordinates, form.op != ir::Op::ImageLod);
  if (dim == ImageDim::Subpass) {
    require_stage(VK_SHADER_STAGE_FRAGMENT_BIT);
    access.set_coordinates(
        {lowering_.stage_io.builtin(ir::Builtin::PixelX), lowering_.stage_io.builtin(ir::Builtin::PixelY)}, false);
    access[ImageArg::Layer] = lowering_.stage_io.builtin(ir::Builtin::AttachmentLayer).value;
  }
  if (opcode == Op::OpImageGather) access.info.gather_component = static_cast<uint8_t>(constant_operand(index++) & 3);
  const Scalars texel = writes ? scalars(index++) : Scalars();
  read_image_operands(access, index);

  const bool explicit_lod = access.has(ImageArg::Lod) || access.has(ImageArg::DdxX);
  if (!explicit_lod && options_.stage != VK_SHADER_STAGE_FRAGMENT_BIT && !lowering_.stage_io.has_derivative_groups()) {
    require(form.op != ir::Op::ImageLod, "the stage has no derivatives");
    if (form.op == ir::Op::ImageSample) access[ImageArg::Lod] = builder_.number(Type::F32, 0);
  }

  if (writes) {
    require(!texel.empty(), "the texel has no components");
    const Type type = texel_type(texel[0].type());
    for (uint32_t i = 0; i < 4; ++i) {
      access.at(ImageArg::Data0, i) =
          i < texel.size() ? convert_texel(texel[i], type, access.info.is_signed).value : builder_.constant(type, 0);
    }
    access.emit(form.op, Type::Void);
    return {};
  }

  const bool sparse = opcode != inst_.opcode;
  const TypeInfo& result = sparse ? *result_type().child(1).type : result_type();
  const Type type = texel_type(result.scalar);
  const uint32_t count = form.op == ir::Op::ImageLod ? 2 : form.op == ir::Op::ImageSample && form.has_dref ? 1 : 4;
  require(result.scalars <= count && (type == Type::F32 || (count == 4 && !form.has_dref)), "the result type is wrong");
  require(access.gather_offsets.empty() || (form.op == ir::Op::ImageGather && dim == ImageDim::D2),
          "only a 2D gather has four offsets");
  Scalars values = access.results(form.op, type, result.scalars);
  for (Expr& value : values) value = convert_texel(value, result.scalar, false);
  if (!sparse) return values;

  access.info.finds_holes = 1;
  access[ImageArg::Dref] = ir::kNone;
  Expr code = word(0);
  for (const Expr hole : access.results(form.op, Type::F32, form.op == ir::Op::ImageGather ? 4 : 1)) {
    code = code | hole.as_integer();
  }
  values.insert(values.begin(), code.resize(result_type().child(0).type->scalar));
  return values;
}

Scalars Images::lower_image_query(const Object& image) {
  ImageAccess access = begin_image_access(image);
  const TypeInfo& type = result_type();
  ir::Op op = ir::Op::ImageSize;
  uint32_t count =
      (access.info.dim == ImageDim::Cube ? 2 : dimensions(access.info.dim)) + (access.info.arrayed ? 1 : 0);
  if (inst_.opcode == Op::OpImageQuerySizeLod) access[ImageArg::Lod] = word_operand(3).value;
  if (inst_.opcode == Op::OpImageQueryLevels || inst_.opcode == Op::OpImageQuerySamples) {
    op = inst_.opcode == Op::OpImageQueryLevels ? ir::Op::ImageLevels : ir::Op::ImageSamples;
    count = 1;
  }
  require(type.scalars == count, "the result type is wrong");
  Scalars values;
  for (uint32_t i = 0; i < count; ++i) values.push_back(access.result(op, Type::I32, i).resize(type.scalar));
  return values;
}

Expr Images::image_atomic(const Object& texel, ir::AtomicOp op, Expr value, Expr comparator) {
  return with_known_image(texel, {value.pattern(0)}, [&](const Object& known) {
    ImageAccess access = begin_image_access(known);
    require(access.kind == ir::ResourceKind::StorageImage && texel_type(value.type()) == value.type(),
            "the instruction does not suit the image");
    access.set_coordinates({texel.scalars.begin() + 2, texel.scalars.end()}, true);
    if (access.info.multisampled) access[ImageArg::Sample] = texel.scalars.back().value;
    access[ImageArg::Data0] = value.value;
    access[ImageArg::Data1] = comparator.value;
    access.info.atomic = op;
    return Scalars{access.result(ir::Op::ImageAtomic, value.type(), 0)};
  })[0];
}

bool Images::lower() {
  switch (inst_.opcode) {
    case Op::OpImageQuerySize:
    case Op::OpImageQuerySizeLod:
    case Op::OpImageQueryLevels:
    case Op::OpImageQuerySamples:
      define(with_known_image(operand(2), zeros(result_type()),
                              [&](const Object& image) { return lower_image_query(image); }));
      return true;
    case Op::OpImageTexelPointer:
    case Op::OpUntypedImageTexelPointerEXT: {
      const size_t first = inst_.opcode == Op::OpImageTexelPointer ? 2 : 3;
      Pointer image = lowering_.memory.pointer(first);
      if (first == 3) image = lowering_.heaps.descriptor_at(image, types_[inst_[2]].id);
      Scalars parts = {image.root, image.element};
      for (const Expr coordinate : scalars(first + 1)) parts.push_back(as_word(coordinate));
      parts.resize(kTexelPointerScalars - 1, word(0));
      parts.push_back(word_operand(first + 2));
      define(parts);
      return true;
    }
    case Op::OpImageSparseTexelsResident:
      define({equal(scalar(2), 0)});
      return true;
    case Op::OpImageWrite:
      with_known_image(operand(0), {}, [&](const Object& image) { return lower_image_access(image); });
      return true;
    default:
      if (!form_of(without_residency(inst_.opcode))) return false;
      define(with_known_image(operand(2), zeros(result_type()),
                              [&](const Object& image) { return lower_image_access(image); }));
      return true;
  }
}

}  // namespace scoria::spirv
