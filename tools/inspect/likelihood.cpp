#include "tools/inspect/likelihood.h"

#include <algorithm>
#include <set>

#include "tools/inspect/field_lookup.h"

namespace scoria::tools {
namespace {

constexpr std::string_view kNeverMeant[] = {"nan-output",       "inside-out",       "not-finite", "zero-w",
                                            "too-few-vertices", "no-shader",        "layer",      "empty-render-area",
                                            "empty-viewport",   "viewport-outside", "sample-mask"};
// What happens to any object that is hidden, small, out of view, or drawn a second time.
constexpr std::string_view kOrdinary[] = {"conditional-rendering",
                                          "zero-count",
                                          "off-screen",
                                          "far-plane",
                                          "clip-distance",
                                          "scissored",
                                          "no-coverage",
                                          "depth-test",
                                          "stencil-test",
                                          "discarded",
                                          "masked",
                                          "covered",
                                          "same-color",
                                          "same-depth",
                                          "blend",
                                          "zero-alpha"};

// Whether the depth test failed against a value that nothing could pass.
bool has_hopeless_depth(const capture::Capture& capture, const capture::Draw& draw) {
  const std::string compare = FieldLookup(capture.state(draw.state), "depth").text("depthCompareOp");
  const auto [least, greatest] = draw.evidence.stored_depth;
  return compare == "NEVER" || (compare.starts_with("LESS") && greatest == 0) ||
         (compare.starts_with("GREATER") && least == 1);
}

}  // namespace

// Any other cause is a choice of state or of place. Where a draw with the same state and shaders does leave a mark,
// that choice is likely right.
void judge_likelihood(const capture::Capture& capture, Diagnoses& diagnoses) {
  std::set<std::pair<uint32_t, std::vector<uint32_t>>> proven;
  for (const capture::Draw* draw : capture.draws()) {
    if (!diagnoses.contains(draw->id)) proven.emplace(draw->state, draw->shaders);
  }
  std::map<std::tuple<uint32_t, std::vector<uint32_t>, std::string>, Diagnosis*> firsts;
  for (auto& [id, diagnosis] : diagnoses) {
    const capture::Draw& draw = *capture.draws()[id - 1];
    diagnosis.likely_mistake =
        std::ranges::count(kNeverMeant, diagnosis.cause) != 0 ||
        (diagnosis.cause == "depth-test" && has_hopeless_depth(capture, draw)) ||
        (std::ranges::count(kOrdinary, diagnosis.cause) == 0 && !proven.contains({draw.state, draw.shaders}));
    if (!diagnosis.likely_mistake) continue;
    const auto [first, is_new] = firsts.try_emplace({draw.state, draw.shaders, diagnosis.cause}, &diagnosis);
    diagnosis.likely_mistake = is_new;
    if (!is_new) ++first->second->alike;
  }
}

}  // namespace scoria::tools
