// The suppression file: what a line matches, and what is said of a wrong one.
#include <gmock/gmock.h>

#include "core/base/suppressions.h"

namespace scoria {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const Signature kFinding = {
    "buffer-bounds", {{"stage", "fragment"}, {"file", "shaders/my sky.frag"}, {"label", "scene"}, {"label", "sky #2"}}};

bool suppresses(std::string_view text) {
  const Suppressions suppressions(text);
  EXPECT_THAT(suppressions.complaints(), IsEmpty()) << text;
  return suppressions.matches(kFinding);
}

TEST(Suppressions, ALineMatchesIfItsCheckAndEachOfItsFactsDo) {
  for (const char* text : {"buffer-bounds", "*", "*-bounds stage=fragment", "* file=*.frag label=scene",
                           "* label=\"sky #2\"", "* file=s*/*y*y.f*g"}) {
    EXPECT_TRUE(suppresses(text)) << text;
  }
  for (const char* text : {"", "# buffer-bounds", "buffer", "* stage=vertex", "* stage=fragment label=sky",
                           "* variable=*", "* stage=fragment*t"}) {
    EXPECT_FALSE(suppresses(text)) << text;
  }
}

TEST(Suppressions, TheLineOfAFindingMatchesItWhateverItsNamesHold) {
  const Signature odd = {"shared-race", {{"file", "a \"b\"\n#c\xc3\xa9"}}};
  EXPECT_TRUE(Suppressions(odd.line()).matches(odd)) << odd.line();
  EXPECT_TRUE(suppresses(kFinding.line()));
}

TEST(Suppressions, EditorsMayChangeTheLineEndsAndAddAMark) {
  EXPECT_TRUE(suppresses("\xef\xbb\xbfversion 1\r\n\r\n\tbuffer-bounds  stage=fragment # known\r\n"));
  EXPECT_TRUE(suppresses("shared-race\rbuffer-bounds"));
}

TEST(Suppressions, AWrongLineIsNamedAndMatchesNothing) {
  const Suppressions suppressions("version 1\nbuffer-bounds stge=fragment\nbuffer-bounds fragment\n* file=\"x\n");
  EXPECT_THAT(suppressions.complaints(),
              ElementsAre("line 2: \"stge\" is not a key", HasSubstr("line 3: "), "line 4: a quote does not end"));
  EXPECT_FALSE(suppressions.matches(kFinding));
}

TEST(Suppressions, ALaterVersionSuppressesNothing) {
  const Suppressions suppressions("*\nversion 2\n*");
  EXPECT_THAT(suppressions.complaints(), ElementsAre(HasSubstr("only version 1")));
  EXPECT_FALSE(suppressions.matches(kFinding));
}

}  // namespace
}  // namespace scoria
