// Image instructions, brought to the one form that ir.h describes.
#pragma once

#include "core/common/function_ref.h"
#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Images : public Family {
 public:
  using Family::Family;

  bool lower();
  Expr image_atomic(const Object& texel, ir::AtomicOp op, Expr value, Expr comparator);

 private:
  struct ImageAccess;

  using ImageUse = FunctionRef<Scalars(const Object& image)>;
  // Runs `use` with an image, sampled image or texel pointer whose variables are known, and gives its results. They are
  // like `zeros`.
  Scalars with_known_image(const Object& image, const Scalars& zeros, ImageUse use);
  bool may_be_chosen(const Object& image, size_t slot, const TypeInfo& declared);
  Scalars lower_image_access(const Object& image);
  Scalars lower_image_query(const Object& image);
  ImageAccess begin_image_access(const Object& image);
  void read_image_operands(ImageAccess& access, size_t mask_index);
};

}  // namespace scoria::spirv
