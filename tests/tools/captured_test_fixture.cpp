#include "tests/tools/captured_test_fixture.h"

#include "tests/support/system.h"

namespace scoria::test {
namespace {

const tools::TemporaryFolder& folder() {
  static const tools::TemporaryFolder instance;
  return instance;
}

}  // namespace

void CapturedTest::SetUpTestSuite() { set_variable("SCORIA_CAPTURE", folder().path().string()); }

const capture::Capture& CapturedTest::captured() {
  if (!file_ || file_->bytes() != std::filesystem::file_size(file_->path())) {
    file_ = std::make_unique<tools::CaptureFile>(folder().path());
  }
  return **file_;
}

}  // namespace scoria::test
