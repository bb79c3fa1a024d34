// A fixture whose drawing the driver captures, and that reads the capture back.
#pragma once

#include <memory>

#include "tests/support/painting.h"
#include "tools/inspect/capture_file.h"

namespace scoria::test {

class CapturedTest : public PaintTest {
 protected:
  // The driver reads its settings once, so all tests of the program add to one capture.
  static void SetUpTestSuite();

  kit::Pass color_pass(VkFormat depth = VK_FORMAT_UNDEFINED) {
    return make_pass({.width = 80, .height = 72, .depth = depth});
  }

  // What these return lasts until more is drawn.
  const capture::Capture& captured();
  const capture::Pass& last_pass() { return captured().passes().back(); }
  const capture::Draw& last_draw() { return std::get<capture::Draw>(*last_pass().steps.back()); }

 private:
  std::unique_ptr<tools::CaptureFile> file_;
};

}  // namespace scoria::test
