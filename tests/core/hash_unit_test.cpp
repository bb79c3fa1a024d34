#include <gtest/gtest.h>

#include "core/base/hash.h"

namespace scoria {
namespace {

TEST(Hash, IsXxh3AndSeesTheBordersOfPieces) {
  EXPECT_EQ(hash_bytes("", 0).hex(), "99aa06d3014798d86001c324468d497f");
  EXPECT_NE(Hasher().add_string("ab").add_string("c").finish(), Hasher().add_string("a").add_string("bc").finish());
}

}  // namespace
}  // namespace scoria
