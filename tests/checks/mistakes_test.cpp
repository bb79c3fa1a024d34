// Whole programs under the checks: each mistake of the example gets its true cause, and correct programs get nothing.

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/checks/check_fixture.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

namespace fs = std::filesystem;

std::string read_file(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

class Program : public ::testing::Test {
 protected:
  void SetUp() override {
    select_driver();
    fs::create_directories(folder_);
  }
  void TearDown() override { fs::remove_all(folder_); }

  // The programs make mistakes on purpose, so no layer is asked for its opinion. Standard output is dropped.
  ProcessResult run(const std::string& program, Variables settings, Texts arguments) const {
    settings.insert({{"VK_INSTANCE_LAYERS", ""}, {"SCORIA_FINDINGS", findings_file()}});
    arguments.insert(arguments.begin(), program);
    return run_program(arguments, {settings, /*drops_standard_output=*/true});
  }
  std::string findings_file() const { return (folder_ / "findings.jsonl").string(); }

  const fs::path folder_ = fs::path(kBuildFolder) / "test_checks" / unique_name();
};

struct Cause {
  const char* mistake;
  const char* check;
  const char* message;
  const char* label;
  const char* source = nullptr;  // on the line that is blamed
};

class Mistake : public Program, public ::testing::WithParamInterface<Cause> {};

TEST_P(Mistake, IsNamedFirstWithItsDrawAndLine) {
  const Cause& cause = GetParam();
  const bool hangs = cause.check == std::string("timeout");
  const ProcessResult result = run("scoria-mistakes", {{"SCORIA_TIMEOUT", hangs ? "1" : "off"}}, {cause.mistake});
  EXPECT_EQ(result.status, hangs ? 1 : 0) << result.output;
  std::string first;
  ASSERT_TRUE(std::getline(std::ifstream(findings_file()), first)) << result.output;
  const nlohmann::json finding = nlohmann::json::parse(first);
  const auto text = [&](const char* key) { return finding.at(key).get<std::string>(); };
  EXPECT_EQ(finding.at("version").get<int>(), 1);
  EXPECT_EQ(text("check"), cause.check);
  EXPECT_THAT(text("message"), HasSubstr(cause.message));
  EXPECT_EQ(finding.at("place").at("labels").back().get<std::string>(), cause.label);
  EXPECT_THAT(result.output, HasSubstr("scoria: error: " + text("text") + "\n"));
  if (!cause.source) return;
  std::ifstream source(text("file"));
  std::string line;
  for (int i = 0; i < finding.at("line").get<int>(); ++i) std::getline(source, line);
  EXPECT_THAT(line, HasSubstr(cause.source));
}

constexpr Cause kCauses[] = {
    {"index-past-buffer", "index-bounds", "indexCount 43200 reach past the 10800 indices", "knot"},
    {"vertex-past-buffer", "vertex-bounds", "element 2612 of vertex binding 0, and the buffer there holds 1963",
     "knot"},
    {"buffer-overrun", "buffer-bounds", "outside the 1024 bytes of \"palette\"", "knot", "palette.colors[entry]"},
    {"nan-position", "non-finite-position", "NaN", "knot", "gl_Position ="},
    {"nan-color", "non-finite-color", "location 0", "knot", "result ="},
    {"unwritten-descriptor", "descriptor-unwritten", "\"checks\" (set 0, binding 2)", "knot", "texture(checks"},
    {"destroyed-texture", "descriptor-destroyed", "image \"temporary checks\"", "knot", "texture(checks"},
    {"undefined-image", "undefined-image", "reads image \"checks\"", "knot", "texture(checks"},
    {"uncleared-depth", "undefined-image", "the depth test reads image \"depth buffer\"", "floor"},
    {"shared-memory-race", "shared-race", "races with", "palette", "hues["},
    {"divergent-barrier", "divergent-barrier", "only 40 of the workgroup's 64", "palette", "barrier();"},
    {"garbage-dispatch", "workgroup-count", "4294967295 workgroups in x", "palette"},
    {"endless-loop", "timeout", "still in this loop", "knot", "for (float edge"},
};

INSTANTIATE_TEST_SUITE_P(Example, Mistake, ::testing::ValuesIn(kCauses), [](const auto& test) {
  std::string name = test.param.mistake;
  std::ranges::replace(name, '-', '_');
  return name;
});

TEST_F(Program, NothingIsSaidWithTheChecksOff) {
  const ProcessResult result =
      run("scoria-mistakes", {{"SCORIA_CHECK", "0"}, {"SCORIA_TIMEOUT", "0"}}, {"buffer-overrun"});
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.output, "");
  EXPECT_FALSE(fs::exists(findings_file()));
}

TEST_F(Program, AFindingsFileThatCannotBeWrittenIsAnError) {
  const ProcessResult result = run("scoria-mistakes", {{"SCORIA_FINDINGS", findings_file() + "/x"}}, {"nan-color"});
  EXPECT_THAT(result.output, AllOf(HasSubstr("cannot be written"), HasSubstr("non-finite-color")));
}

TEST_F(Program, CorrectOnesGetNoFindingAndTheSamePictures) {
  for (const std::string on : {"0", "1"}) {
    const Variables settings = {{"SCORIA_CHECK", on}, {"SCORIA_TIMEOUT", on == "1" ? "800" : "0"}};
    EXPECT_EQ(run("scoria-gallery", settings, {(folder_ / on).string()}).output, "");
    EXPECT_EQ(run("scoria-mistakes", settings, {"none", (folder_ / on / "knot.png").string()}).output, "");
  }
  size_t pictures = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_ / "0")) {
    ++pictures;
    EXPECT_TRUE(read_file(entry) == read_file(folder_ / "1" / entry.path().filename())) << entry.path().filename();
  }
  EXPECT_GE(pictures, 9U);
}

}  // namespace
}  // namespace scoria::test
