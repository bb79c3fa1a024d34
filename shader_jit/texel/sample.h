// The image instructions that use a sampler: ImageSample, ImageGather and ImageLod.
#pragma once

#include "shader_jit/texel/image_request.h"

namespace scoria::jit {

// A lane's result depends on its own operands and, for an implicit level of detail, on its quad's. The request's mask
// is not used: any operands read only within the image.
Channels sample_image(const ImageRequest& request);

}  // namespace scoria::jit
