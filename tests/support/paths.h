// Where the build put what the tests use. The values are in a generated file, so that no other object depends on them.
#pragma once

namespace scoria::test {

extern const char* const kSourceFolder;
extern const char* const kBuildFolder;
extern const char* const kManifest;
extern const char* const kGlslang;
extern const char* const kSpirvAs;
extern const char* const kRecentGlslang;
extern const char* const kRecentSpirvAs;
// The values of SCORIA_ISA below the highest, with semicolons between them.
extern const char* const kLowerIsas;

}  // namespace scoria::test
