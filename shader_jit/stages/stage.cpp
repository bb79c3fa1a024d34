#include "shader_jit/stages/stage.h"

namespace scoria::jit {

Body Stage::body(const ir::Shader& specialised, StageIo& io, std::initializer_list<ir::Builtin> invariant) const {
  Body body;
  body.shader = &specialised;
  body.set_layouts = set_layouts;
  body.resources = args;
  body.io = &io;
  body.images = &images;
  for (const ir::Builtin builtin : invariant) body.shapes[builtin] = {.shape = ir::Shape::Uniform, .invariant = true};
  return body;
}

}  // namespace scoria::jit
