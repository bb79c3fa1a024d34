#include <gtest/gtest.h>

#include "core/base/printable.h"

namespace scoria {
namespace {

TEST(Printable, KeepsTextInAnyScript) { EXPECT_EQ(printable("sky \"é\" 影 🌋"), "sky \"é\" 影 🌋"); }

TEST(Printable, EscapesWhatATerminalWouldObey) {
  EXPECT_EQ(printable("a\x1b[2Jb\n\t\x7f"), "a\\x1b[2Jb\\n\\t\\x7f");
  EXPECT_EQ(printable("\xc2\x9b"), "\\xc2\\x9b");
  EXPECT_EQ(printable("\xe2\x80\xae"), "\\xe2\\x80\\xae");  // NOLINT(misc-misleading-bidirectional)
}

TEST(Printable, EscapesBytesThatAreNotUtf8) {
  EXPECT_EQ(printable("\xff\xc0\x9b\xed\xa0\x80\xe2\x80"), "\\xff\\xc0\\x9b\\xed\\xa0\\x80\\xe2\\x80");
}

}  // namespace
}  // namespace scoria
