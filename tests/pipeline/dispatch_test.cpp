// Compute dispatch through the loader.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using ComputeDispatch = DeviceTest;

TEST_F(ComputeDispatch, RunsEachInvocationOnce) {
  constexpr uint32_t kInvocations = (3 * 37) * (2 * 11) * (5 * 3);
  const kit::Buffer counts = zeroed_buffer(kInvocations * sizeof(uint32_t));
  dispatch(comp(R"(
    layout(local_size_x = 3, local_size_y = 2, local_size_z = 5) in;
    layout(binding = 0) buffer Counts { uint counts[]; };
    void main() {
      uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, at = gl_GlobalInvocationID;
      atomicAdd(counts[(at.z * size.y + at.y) * size.x + at.x], 1);
    })"),
           {kit::storage(counts)}, 37, 11, 3);
  EXPECT_EQ(counts.to_vector<uint32_t>(), std::vector<uint32_t>(kInvocations, 1));
}

TEST_F(ComputeDispatch, WorkgroupsShareAtomicsButNotSharedMemory) {
  const kit::Buffer total = zeroed_buffer(sizeof(uint32_t));
  dispatch(comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Total { uint total; };
    shared uint sum;
    void main() {
      if (gl_LocalInvocationIndex == 63) sum = 0;
      barrier();
      atomicAdd(sum, gl_GlobalInvocationID.x);
      barrier();
      if (gl_LocalInvocationIndex == 0) atomicAdd(total, sum);
    })"),
           {kit::storage(total)}, 1000);
  EXPECT_EQ(total.as<uint32_t>()[0], 32000U * 63999U);
}

}  // namespace
}  // namespace scoria::test
