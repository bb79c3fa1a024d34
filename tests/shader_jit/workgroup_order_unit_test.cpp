// Which dispatches are known to give the same bits in any order of their workgroups.
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/order/workgroup_order.h"
#include "tests/shader_jit/front/lowered.h"

namespace scoria::jit {
namespace {

struct Dispatch {
  const char* size = "local_size_x = 64";
  std::array<uint32_t, 3> count = {8, 1, 1};
  uint32_t width = 0;          // a push constant
  size_t input_offset = 4096;  // from the output
};

bool commute(const std::string& body, const Dispatch& dispatch = {}) {
  const ir::Shader shader = test::lowered(test::comp(std::string("layout(") + dispatch.size + R"() in;
    layout(push_constant) uniform Push { uint width; };
    layout(binding = 0) buffer Out { uint o[]; };
    layout(binding = 1) readonly buffer In { uint a[]; };
    layout(binding = 2, r32ui) uniform uimage2D picture;
    void main() { uvec3 g = gl_GlobalInvocationID; uint i = g.x; )" +
                                                     body + "}"));
  static std::byte memory[3 * 4096];
  const LevelTable levels;
  const struct {
    BufferDescriptor output;
    BufferDescriptor input;
    ImageDescriptor picture;
  } set = {{memory, 4096},
           {memory + dispatch.input_offset, 4096},
           {.key = {VK_FORMAT_R32_UINT},
            .base = memory + 8192,
            .levels = &levels,
            .slices = 1,
            .slice_pitch = 4096,
            .level_count = 1}};
  const SetLayout layout = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, 0},
                            {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, 16},
                            {2, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, 32}};
  const BoundSets sets = {{reinterpret_cast<const std::byte*>(&set)}};
  const std::array<uint32_t, kMaxPushConstantBytes / 4> pushed = {dispatch.width};
  return workgroups_commute(shader, {&layout, 1}, {&sets, reinterpret_cast<const std::byte*>(pushed.data())}, {},
                            dispatch.count);
}

constexpr Dispatch kSquare = {"local_size_x = 8, local_size_y = 8", {4, 4, 1}, 32};

TEST(WorkgroupOrder, DoesNotMatterWhereEachHasItsOwnAddresses) {
  for (const char* body : {"o[i] = a[a[i]];", "o[i] += 1;", "o[2 * i] = 1; o[2 * i + 1] = 2;",
                           "o[1000 - i + width] = i;", "if (gl_LocalInvocationIndex == 0) o[gl_WorkGroupID.x] = 1;"}) {
    EXPECT_TRUE(commute(body)) << body;
  }
  EXPECT_TRUE(commute("o[i] = i;", {"local_size_x = 100"}));
  EXPECT_TRUE(commute("o[g.y * width + g.x] = i;", kSquare));
  EXPECT_TRUE(commute("imageStore(picture, ivec2(g), imageLoad(picture, ivec2(g)) + a[i]);", kSquare));
  EXPECT_TRUE(commute("imageStore(picture, ivec2(g), uvec4(i));", {"local_size_x = 10, local_size_y = 10", {4, 4, 1}}));
}

TEST(WorkgroupOrder, DoesNotMatterToOneKindOfAtomicWithoutAResult) {
  EXPECT_TRUE(commute("atomicAdd(o[a[i]], 1); atomicAdd(o[0], 2);"));
  EXPECT_TRUE(commute("imageAtomicMax(picture, ivec2(a[i]), i);"));
}

TEST(WorkgroupOrder, MattersWhereTheyCanMeet) {
  for (const char* body :
       {"o[0] = i;", "o[i / 2 + 1] = o[i / 2];", "o[i] = o[i + 1];", "o[a[i]] = i;", "o[i % 100] = i;",
        "o[i] = 1; o[2 * i] = 2;", "o[i * width] = i;", "o[i << 25] = i;", "o[gl_LocalInvocationIndex] = i;",
        "o[gl_WorkGroupID.x * 63 + gl_LocalInvocationIndex] = i;", "for (uint k = 0; k < a[0]; ++k) o[i + k] = k;",
        "atomicAdd(o[0], 1); atomicMax(o[0], i);", "atomicExchange(o[0], i);",
        "imageStore(picture, ivec2(i, 0), uvec4(atomicAdd(o[0], 1)));"}) {
    EXPECT_FALSE(commute(body)) << body;
  }
  EXPECT_FALSE(commute("o[i] = a[i];", {.input_offset = 4}));
  EXPECT_FALSE(commute("o[i] = i;", kSquare));
  EXPECT_FALSE(commute("o[g.y * (width - 1) + g.x] = i;", kSquare));
  EXPECT_FALSE(commute("imageStore(picture, ivec2(g.x, 0), uvec4(g.y));", kSquare));
  EXPECT_FALSE(commute("imageStore(picture, ivec2(g), imageLoad(picture, ivec2(g) + 1));", kSquare));
}

}  // namespace
}  // namespace scoria::jit
