// An image routine that cannot be compiled fails the work that called it.
#include <gmock/gmock.h>

#include "core/common/error.h"
#include "core/tasks/scheduler.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/texel/image_request.h"
#include "shader_jit/texel/shared_routine.h"

namespace scoria::jit {
namespace {

TEST(ImageRoutine, ThatCannotBeCompiledFailsEachLoopThatCallsIt) {
  // No fetch lacks its coordinates.
  const auto call_malformed_fetch = [](Val image) {
    ImageRequest request;
    request.operation = ImageOperation(ir::Op::ImageFetch, {}, 0, kLanes);
    request.image = image;
    call_image_routine(request, make_image_call_frame(kLanes));
  };
  TieredCode caller({0x1bad, 0xca11}, "caller", {}, call_malformed_fetch, true);
  const ImageDescriptor image{.key = {VK_FORMAT_R8G8B8A8_UNORM}};
  for (int round = 0; round < 2; ++round) {
    EXPECT_THAT([&] { parallel_for(8, [&](uint32_t, uint32_t) { caller(&image); }); },
                ::testing::ThrowsMessage<Error>(::testing::HasSubstr("the routine for")));
  }
}

}  // namespace
}  // namespace scoria::jit
