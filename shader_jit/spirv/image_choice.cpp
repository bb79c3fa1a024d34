// Images and samplers that a call, phi, select or variable chose, as compilers leave them when they do not optimise.
// An IR instruction names one resource, so each candidate gets its own under a test. The optimiser removes the tests
// that it can decide, such as those on specialisation constants.
#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

const TypeInfo* image_of(const TypeInfo* type) { return type->kind == Kind::SampledImage ? type->element : type; }

}  // namespace

// `slot` is the first scalar of the image's handle, or of the sampler's. `declared` is the type of a variable.
bool Images::may_be_chosen(const Object& image, size_t slot, const TypeInfo& declared) {
  if (slot != 0) return declared.kind == Kind::Sampler;
  const TypeInfo& offered = *image_of(&declared);
  if (offered.kind != Kind::Image) return false;
  // A texel pointer tells only the type of its texel.
  const TypeInfo& wanted = *image_of(image.type);
  if (wanted.kind != Kind::Image) {
    return offered.is_storage_image && (wanted.is_untyped || offered.element->scalar == wanted.element->scalar);
  }
  return offered.dim == wanted.dim && offered.arrayed == wanted.arrayed &&
         offered.multisampled == wanted.multisampled && offered.is_storage_image == wanted.is_storage_image &&
         offered.element->scalar == wanted.element->scalar;
}

Scalars Images::with_known_image(const Object& image, const Scalars& zeros, ImageUse use) {
  const bool sampled = image.type->kind == Kind::SampledImage;
  const bool is_texel = image.type->kind == Kind::Pointer && image.type->storage == spv::StorageClass::Image &&
                        image.type->element != nullptr;
  require(sampled || is_texel || image.type->kind == Kind::Image, "the operand is not an image");
  const size_t slot = sampled && constant_of(image.scalars[0]) ? kHandleScalars : 0;
  if (constant_of(image.scalars[slot])) return use(image);

  facts_.handles_relied_on = true;
  ir::Values values;
  for (const Expr zero : zeros) values.push_back(zero.value);
  for (const Id variable : facts_.handles) {
    const Pointer candidate = lowering_.memory.pointer(object(variable));
    const TypeInfo& declared = candidate.type->without_arrays();
    // The sampler of a combined image sampler goes with no other image.
    const bool is_own_sampler =
        slot != 0 && declared.kind == Kind::SampledImage && candidate.root.value == image.scalars[0].value;
    if (!is_own_sampler && !may_be_chosen(image, slot, declared)) continue;
    budget_.spend(ir::kImageArgCount);
    Object known = image;
    known.scalars[slot] = candidate.root;
    builder_.begin_if(equal(image.scalars[slot], candidate.root).value);
    ir::Values found;
    for (const Expr value : with_known_image(known, zeros, use)) found.push_back(value.value);
    values = builder_.end_if(found, values);
  }
  Scalars merged;
  for (const ir::Value value : values) merged.push_back(expr(value));
  return merged;
}

}  // namespace scoria::spirv
