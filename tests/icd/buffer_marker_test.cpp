// Markers are written in queue order, inside render pass instances too.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

using BufferMarker = ApiTest;

TEST_F(BufferMarker, EachIsWrittenAtItsOffsetAndTheLastOneStays) {
  open({.extensions = {VK_AMD_BUFFER_MARKER_EXTENSION_NAME}});
  const kit::Buffer markers = zeroed_buffer(12);
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  const auto mark = KIT_PROC(device(), vkCmdWriteBufferMarkerAMD);
  render(pass, [&](kit::Commands& commands) {
    mark(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, markers, 0, 5);
    mark(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, markers, 8, 6);
    mark(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, markers, 8, 7);
  });
  EXPECT_EQ(markers.to_vector<uint32_t>(), (std::vector<uint32_t>{5, 0, 7}));
}

}  // namespace
}  // namespace scoria::test
