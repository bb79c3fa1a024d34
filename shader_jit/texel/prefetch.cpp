#include "shader_jit/texel/prefetch.h"

#include <cstddef>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// Smaller images stay in the second-level cache.
constexpr uint32_t kMinSliceBytes = 256 << 10;

}  // namespace

bool can_prefetch(const ImageOperation& operation) {
  return operation.op == ir::Op::ImageSample && operation.dim == ir::ImageDim::D2 && !operation.has(ImageArg::Lod) &&
         !operation.has(ImageArg::DdxX) && !operation.has(ImageArg::Dref) && operation.lanes % kLanes == 0;
}

// A prefetch cannot fault, so the addresses need only be right most of the time: the lanes count as a block, in which
// lane 8 is two pixels below lane 0.
void prefetch_below(const ImageRequest& request, const std::array<Val, 2>& offsets) {
  if (!request.prefetches.present() || !can_prefetch(request.operation)) return;
  when(request.prefetches & (request.image_field(kU32, offsetof(ImageDescriptor, slice_pitch)) > kMinSliceBytes), [&] {
    const auto address = [&](uint32_t row, uint32_t lane) { return request.base() + extract(offsets[row], lane); };
    for (uint32_t first = 0; first < request.lanes(); first += kLanes) {
      const Val distance = (address(0, first + 8) - address(0, first)) * 3;
      for (const uint32_t lane : {0u, 8u}) {
        prefetch(address(0, first + lane) + distance);
        prefetch(address(1, first + lane) + distance);
        prefetch(address(1, first + lane + 2) + distance);
      }
    }
  });
}

}  // namespace scoria::jit
