// Arrays, shared memory and barriers.
#include "tests/checks/check_fixture.h"

namespace scoria::test {
namespace {

class WorkgroupCheck : public CheckTest {
 protected:
  // 40 invocations, so that the last vector is partial. `body` sees `i`, `flag`, `cells`, `counter` and `results`.
  kit::Pipeline workgroup(const std::string& body, const std::string& declarations = "") {
    results_ = zeroed_buffer(160);
    return compute(R"(
      #extension GL_KHR_shader_subgroup_basic : require
      #extension GL_KHR_memory_scope_semantics : require
      #extension GL_EXT_shader_explicit_arithmetic_types : require
      layout(local_size_x = 40) in;
      layout(push_constant) uniform Push { uint flag; };
      layout(binding = 0) buffer Results { uint results[]; };
      shared uint cells[40];
      shared uint counter;
      )" + declarations +
                       "void main() { uint i = gl_LocalInvocationIndex; " + body + " }",
                   {kit::storage(results_)});
  }

  // With the flag clear there is no finding. Returns those with it set.
  Texts findings_with_flag(const kit::Pipeline& pipeline) {
    run_with(pipeline, 0U);
    EXPECT_THAT(findings(), IsEmpty());
    run_with(pipeline, 1U);
    return findings();
  }

  kit::Buffer results_;
};

TEST_F(WorkgroupCheck, AWritePastASharedArraySparesItsNeighbours) {
  EXPECT_THAT(
      findings_with_flag(workgroup(R"(
      cells[i] = 1;
      if (i == 0) counter = 3;
      barrier();
      cells[i + flag] = 2;
      barrier();
      results[i] = counter + cells[39];)")),
      is_finding("shared-bounds", {"index 40 is outside the 40 elements of \"cells\"", "invocation (39, 0, 0)"}));
  EXPECT_EQ(results_.as<uint32_t>()[0], 5U);
}

TEST_F(WorkgroupCheck, AnIndexOutsideALocalArrayIsFound) {
  EXPECT_THAT(findings_with_flag(workgroup("uint steps[3] = {4, 5, 6}; steps[i % 3] = i; "
                                           "results[i] = steps[int(i % 3) - int(flag)];")),
              is_finding("array-bounds", {"index -1 is outside the 3 elements of \"steps\"", "count: 14"}));
}

TEST_F(WorkgroupCheck, AReadOfWhatNothingHasWrittenIsFound) {
  EXPECT_THAT(findings_with_flag(workgroup("if (i < 40 - flag) cells[i] = i; barrier(); results[i] = cells[39 - i];")),
              is_finding("shared-unwritten", {"invocation (0, 0, 0)", "count: 1"}));
}

TEST_F(WorkgroupCheck, AnAtomicOnWhatNothingHasWrittenIsFound) {
  EXPECT_THAT(findings_with_flag(
                  workgroup("if (i == 0 && flag == 0) counter = 0; barrier(); results[i] = atomicAdd(counter, 1);")),
              is_finding("shared-unwritten"));
}

TEST_F(WorkgroupCheck, WhatAnEarlierWorkgroupWroteDoesNotCount) {
  dispatch(comp("layout(binding = 0) buffer R { uint r; }; shared uint cell; void main() { if (gl_WorkGroupID.x == 0) "
                "cell = r; barrier(); r = cell; }"),
           {kit::storage(zeroed_buffer(4))}, 2);
  EXPECT_THAT(findings(), is_finding("shared-unwritten", {"workgroup (1, 0, 0)"}));
}

TEST_F(WorkgroupCheck, AReadRacesWithAnEarlierWrite) {
  EXPECT_THAT(findings_with_flag(workgroup("cells[i] = i; if (flag == 0) barrier(); results[i] = cells[i / 2];")),
              is_finding("shared-race", {"a read of shared memory races with a write by invocation (0, 0, 0)",
                                         "invocation (1, 0, 0) of workgroup"}));
}

TEST_F(WorkgroupCheck, ARaceInOneVariableIsFoundBesideSoundUseOfOthers) {
  EXPECT_THAT(findings_with_flag(workgroup(R"(
      cells[i] = i;
      barrier();
      third[i] = cells[39 - i];
      other[i] = cells[i];
      results[i] = other[flag == 0 ? i : 39 - i];
      barrier();
      results[i] += third[i / 2];)",
                                           "shared uint other[40]; shared uint third[40];")),
              ::testing::Contains(StartsWith("shared-race: a read of shared memory races with a write")));
}

TEST_F(WorkgroupCheck, TheEndOfOneTurnRacesWithTheStartOfTheNext) {
  EXPECT_THAT(findings_with_flag(workgroup(R"(
      for (uint turn = 0; turn <= flag; ++turn) {
        cells[i] = turn;
        barrier();
        results[i] += cells[39 - i];
      })")),
              ::testing::Contains(StartsWith("shared-race: a write of shared memory races with a read")));
}

TEST_F(WorkgroupCheck, AWriteRacesWithAnEarlierRead) {
  EXPECT_THAT(findings_with_flag(workgroup(R"(
      if (i == 0) counter = 1;
      barrier();
      results[i] = counter;
      if (flag == 0) barrier();
      if (i == 39) counter = 2;)")),
              is_finding("shared-race", {"a write of shared memory races with a read"}));
}

TEST_F(WorkgroupCheck, AtomicsRaceOnlyWithPlainAccesses) {
  EXPECT_THAT(findings_with_flag(workgroup(R"(
      if (i == 0) counter = 0;
      if (flag == 0) barrier();
      results[i] = atomicAdd(counter, 1);)")),
              is_finding("shared-race", {"an atomic access of shared memory races with a write"}));
}

TEST_F(WorkgroupCheck, ASubgroupBarrierOrdersOnlyItsSubgroup) {
  EXPECT_THAT(findings_with_flag(workgroup(R"(
      cells[i] = 0;
      subgroupMemoryBarrierShared();
      cells[i ^ 1] = i;
      subgroupBarrier();
      results[i] = cells[flag == 0 ? i ^ 1 : i % 2];)")),
              is_finding("shared-race"));
}

TEST_F(WorkgroupCheck, NeighbouringBytesDoNotRace) {
  EXPECT_THAT(findings_with_flag(workgroup("bytes[i >> flag] = uint8_t(i); barrier(); results[i] = bytes[i % 8];",
                                           "shared uint8_t bytes[40];")),
              is_finding("shared-race", {"a write of shared memory races with a write"}));
}

TEST_F(WorkgroupCheck, AHandOverThroughAnAtomicIsNoRace) {
  run_with(workgroup(R"(
      if (i == 0) counter = 0;
      barrier();
      if (i == 0) {
        cells[0] = 9;
        atomicStore(counter, 1u, gl_ScopeWorkgroup, gl_StorageSemanticsShared, gl_SemanticsRelease);
      }
      if (atomicLoad(counter, gl_ScopeWorkgroup, gl_StorageSemanticsShared, gl_SemanticsAcquire) == 1) {
        results[i] = cells[0];
      })"),
           0U);
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(results_.as<uint32_t>()[39], 9U);
}

TEST_F(WorkgroupCheck, AReductionIsNoRace) {
  run_with(workgroup(R"(
      cells[i] = i;
      for (uint step = 32; step > flag; step /= 2) {
        memoryBarrierShared();
        barrier();
        if (i < step && i + step < 40) cells[i] += cells[i + step];
      }
      if (i == 0) results[0] = cells[0];)"),
           0U);
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(results_.as<uint32_t>()[0], 780U);
}

TEST_F(WorkgroupCheck, AReturnBeforeABarrierIsFound) {
  EXPECT_THAT(
      findings_with_flag(workgroup("if (i >= 32 && flag != 0) return; barrier(); results[i] = 1;")),
      is_finding("divergent-barrier", {"only 32 of the workgroup's 40 invocations", "(32, 0, 0) is the first"}));
}

TEST_F(WorkgroupCheck, ABarrierInALoopOfVaryingLengthIsFound) {
  EXPECT_THAT(findings_with_flag(workgroup("for (uint k = 0; k < 2 + (i == 5 ? flag : 0); ++k) barrier();")),
              is_finding("divergent-barrier", {"only 1 of"}));
}

TEST_F(WorkgroupCheck, TwoBarriersAreNotOne) {
  EXPECT_THAT(findings_with_flag(workgroup("if (i < 16 && flag != 0) { results[i] = 1; barrier(); } else barrier();")),
              is_finding("divergent-barrier", {"only 16 of"}));
}

}  // namespace
}  // namespace scoria::test
