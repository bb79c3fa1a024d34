#include "tools/inspect/diagnosis.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "tools/inspect/command.h"
#include "tools/inspect/covered_draws.h"
#include "tools/inspect/field_lookup.h"
#include "tools/inspect/likelihood.h"
#include "tools/output.h"

namespace scoria::tools {
namespace {

using capture::Attachment;
using Verdict = std::optional<Diagnosis>;

// One thing that happened to some of a draw's primitives or fragments.
struct Reason {
  uint64_t count;
  const char* cause;
  std::string of_one;   // the verb for one of them
  std::string of_many;  // and for several
  std::string rest;
};

// "all 12 triangles face away, and ...", or "of 12 triangles, 9 lie ...; 3 have ...".
Verdict sum_up(uint64_t total, const std::string& noun, std::vector<Reason> reasons) {
  std::erase_if(reasons, [](const Reason& reason) { return reason.count == 0; });
  if (reasons.empty()) return {};
  // Half of a closed mesh is culled when all is well, so culling is the cause only when it takes far more.
  std::ranges::sort(reasons, std::greater(), [](const Reason& reason) {
    const std::string_view cause = reason.cause;
    return std::pair(cause == "culled" ? reason.count / 4 : reason.count, cause);
  });
  const auto predicate = [](const Reason& reason) {
    return (reason.count == 1 ? reason.of_one : reason.of_many) + " " + reason.rest;
  };
  if (reasons.size() == 1) {
    const std::string subject = total == 1   ? "the only " + noun
                                : total == 2 ? "both " + noun + "s"
                                             : "all " + counted(total, noun);
    return Diagnosis{reasons[0].cause, subject + " " + predicate(reasons[0])};
  }
  std::string text = "of " + counted(total, noun);
  for (const Reason& reason : reasons) {
    text += (&reason == reasons.data() ? ", " : "; ") + grouped(reason.count) + " " + predicate(reason);
  }
  return Diagnosis{reasons[0].cause, text};
}

std::string describe(const capture::Interval& values) {
  const std::string least = decimal(values[0], 4);
  const std::string greatest = decimal(values[1], 4);
  return least == greatest ? least : least + " to " + greatest;
}

class Diagnostician {
 public:
  Diagnostician(const capture::Capture& capture, const capture::Draw& draw)
      : capture_(capture),
        draw_(draw),
        counts_(draw.counts),
        pass_(*capture.pass(draw.pass).begin),
        state_(capture.state(draw.state)),
        parameters_(draw.parameters) {}

  Verdict run() const {
    const bool has_color = std::ranges::any_of(pass_.attachments, is_color);
    const bool changed_other = counts_.changed_depth != 0 || counts_.changed_stencil != 0;
    if (counts_.written_nan != 0) return with_nan();
    if (counts_.changed_color != 0) return inside_out();
    if (draw_.has_effects && !draw_.skipped) return {};
    if (!has_color && changed_other) return {};
    if (counts_.primitives == 0) return without_primitives();
    if (counts_.fragments == 0) return without_fragments();
    Verdict verdict = counts_.written == 0 ? without_survivors() : has_color ? without_color() : without_depth();
    if (verdict && changed_other) {
      const char* what = counts_.changed_stencil == 0 ? "depth"
                         : counts_.changed_depth == 0 ? "stencil"
                                                      : "depth and stencil";
      verdict->text += std::string(", so only ") + what + " changed";
    }
    return verdict;
  }

 private:
  FieldLookup group(std::string_view name) const { return {state_, name}; }

  bool has_stage(std::string_view stage) const {
    return std::ranges::any_of(draw_.shaders, [&](uint32_t id) { return capture_.shader(id).stage == stage; });
  }

  Diagnosis with_nan() const {
    const auto [x, y, layer] = draw_.evidence.first_nan;
    return {"nan-output",
            "the shader's colour has NaN in " + counted(counts_.written_nan, "fragment") + ", the first at " +
                std::to_string(x) + ", " + std::to_string(y) + (layer != 0 ? " in layer " + std::to_string(layer) : ""),
            true};
  }

  // The two sides of a closed shape have the same area on the screen. To cull the front on purpose is left alone.
  Verdict inside_out() const {
    constexpr float kAreaTolerance = 0.005f;
    constexpr float kClearlyNearer = 1.0001f;
    const capture::Facing& kept = draw_.evidence.kept;
    const capture::Facing& culled = draw_.evidence.culled;
    const bool is_closed = std::abs(kept.area - culled.area) < kept.area * kAreaTolerance;
    const bool hides_near_side = culled.inverse_w > kept.inverse_w * kClearlyNearer;
    if (!is_closed || !hides_near_side || group("rasterization").text("cullMode") != "BACK") return {};
    return Diagnosis{"inside-out",
                     "it shows a closed shape inside out: with frontFace " + group("rasterization").text("frontFace") +
                         ", cullMode BACK removes the nearer side (" + counted(counts_.culled, "triangle") + ")",
                     true};
  }

  Diagnosis without_primitives() const {
    if (draw_.skipped) return {"conditional-rendering", "conditional rendering skips the draw"};
    for (const char* name :
         {"vertexCount", "indexCount", "instanceCount", "groupCountX", "groupCountY", "groupCountZ"}) {
      if (parameters_.has(name) && parameters_.number(name) == 0) return {"zero-count", std::string(name) + " is 0"};
    }
    if (group("rasterization").flag("rasterizerDiscardEnable")) {
      return {"rasterizer-discard", "rasterizerDiscardEnable is on, so nothing is rasterized"};
    }
    const bool has_groups = parameters_.has("groupCountX");
    if (has_groups && has_stage("mesh")) {
      return {"no-output",
              has_stage("task") ? "the task and mesh shaders emit no primitive" : "the mesh shader emits no primitive"};
    }
    if (!has_stage("vertex")) return {"no-shader", "no vertex or mesh shader is bound"};
    if (has_groups) return {"no-output", "the cluster-culling shader launches no primitive"};

    const std::string topology = group("inputAssembly").text("topology");
    const bool indexed = parameters_.has("indexCount");
    const double count = parameters_.number(indexed ? "indexCount" : "vertexCount");
    const bool adjacency = topology.ends_with("ADJACENCY");
    const double needed = topology == "PATCH_LIST"           ? group("inputAssembly").number("patchControlPoints")
                          : topology.starts_with("TRIANGLE") ? (adjacency ? 6 : 3)
                          : topology.starts_with("LINE")     ? (adjacency ? 4 : 2)
                                                             : 1;
    if (count < needed) {
      return {"too-few-vertices", std::string(indexed ? "indexCount" : "vertexCount") + " is " + decimal(count) +
                                      ", and one primitive of a " + topology + " takes " + decimal(needed)};
    }
    if (has_stage("geometry"))
      return {"no-output", "the geometry shader emits no whole primitive to the rasterized stream"};
    if (topology == "PATCH_LIST") {
      return {"no-output", "tessellation makes no primitive, as happens when an outer level is 0 or is never written"};
    }
    if (indexed && group("inputAssembly").flag("primitiveRestartEnable")) {
      return {"too-few-vertices", "restart indices cut every strip short of one primitive"};
    }
    return {"no-shader", "the bound shaders cannot draw a " + topology};
  }

  // What leaves no room for any sample, wherever the primitives lie.
  Verdict empty_window() const {
    if (pass_.area[2] == 0 || pass_.area[3] == 0) return Diagnosis{"empty-render-area", "the render area is empty"};
    if (const FieldLookup multisample = group("multisample");
        multisample.has("sampleMask") && multisample.number("sampleMask") == 0) {
      return Diagnosis{"sample-mask", "the sample mask is 0, so no sample can be covered"};
    }
    if (group("viewport1").has("x")) return {};
    for (const std::string name : {"viewport", "scissor"}) {
      const FieldLookup rect = group(name + "0");
      const double x = rect.number("x");
      const double y = rect.number("y");
      const double width = rect.number("width");
      const double height = rect.number("height");
      const std::string size = decimal(width) + " x " + decimal(height);
      if (width == 0 || height == 0) {
        return Diagnosis{"empty-" + name, "the " + name + " is empty (" + size + "), so no pixel can be drawn"};
      }
      const auto misses = [&](int axis, double start, double length) {
        return std::max(start, start + length) <= pass_.area[axis] ||
               std::min(start, start + length) >= pass_.area[axis] + pass_.area[axis + 2];
      };
      if (misses(0, x, width) || misses(1, y, height)) {
        return Diagnosis{name + "-outside", "the " + name + " (" + size + " at " + decimal(x) + ", " + decimal(y) +
                                                ") lies outside the render area"};
      }
    }
    return {};
  }

  Verdict without_fragments() const {
    if (Verdict verdict = empty_window()) return verdict;
    const size_t corners = draw_.evidence.first_positions.size();
    const std::string mode = "and cullMode is " + group("rasterization").text("cullMode");
    const std::string near = group("rasterization").flag("negativeOneToOne") ? "(z < -w)" : "(z < 0)";
    const std::string facing = counts_.culled_front == 0                ? "away, "
                               : counts_.culled_front == counts_.culled ? "the camera, "
                                                                        : "either way, ";
    const uint64_t explained = counts_.no_coverage_degenerate + counts_.no_coverage_scissor;
    return sum_up(
        counts_.primitives,
        corners == 1   ? "point"
        : corners == 2 ? "line"
                       : "triangle",
        {{counts_.clipped_not_finite, "not-finite", "has", "have", "NaN or infinity in a position"},
         {counts_.clipped_zero, "zero-w", "has", "have", "w = 0 at every vertex, as from a matrix that is all zero"},
         {counts_.clipped_behind, "behind-camera", "lies", "lie", "behind the camera (w < 0)"},
         {counts_.clipped_near, "near-plane", "is", "are", "nearer than the near plane " + near},
         {counts_.clipped_far, "far-plane", "lies", "lie", "beyond the far plane (z > w)"},
         {counts_.clipped_sides, "off-screen", "lies", "lie", "outside the viewport"},
         {counts_.clipped_distance, "clip-distance", "is", "are", "removed by a clip or cull distance"},
         {counts_.clipped_layer, "layer", "goes", "go",
          "to a layer that the pass lacks (it has " + grouped(pass_.layers) + ")"},
         {counts_.no_coverage_degenerate, "degenerate", "has", "have",
          "no area, with vertices that coincide or lie on one line"},
         {counts_.no_coverage_scissor, "scissored", "lies", "lie", "outside the scissor or the render area"},
         {counts_.no_coverage - std::min(counts_.no_coverage, explained), "no-coverage", "covers", "cover",
          "no sample that can be drawn, being too small, too thin or cut away"},
         {counts_.culled, "culled", "faces", "face", facing + mode}});
  }

  // "was cleared to 0", or "holds 0.2 to 0.4 there".
  std::string contents_of(std::string_view slot, const capture::Interval& stored) const {
    const auto attachment = std::ranges::find(pass_.attachments, slot, &Attachment::slot);
    const bool cleared = attachment != pass_.attachments.end() && attachment->clear.size() == 1 &&
                         describe(stored) == decimal(attachment->clear[0], 4);
    const bool undefined = attachment != pass_.attachments.end() && attachment->load == "DONT_CARE";
    return "the " + std::string(slot) + " attachment " +
           (cleared ? "was cleared to " + describe(stored)
                    : "holds " + describe(stored) + " there" + (undefined ? " (its loadOp is DONT_CARE)" : ""));
  }

  Verdict without_survivors() const {
    const capture::Evidence& evidence = draw_.evidence;
    const FieldLookup depth = group("depth");
    const std::string compare = depth.text("depthCompareOp");
    const std::string depth_detail = compare == "NEVER"
                                         ? "depthCompareOp is NEVER"
                                         : contents_of("depth", evidence.stored_depth) + ", the draw's depth is " +
                                               describe(evidence.failed_depth) + ", and depthCompareOp is " + compare;
    const auto test_of = [&](const char* face) {
      return group(face).text("compareOp") + " with reference " + decimal(group(face).number("reference"));
    };
    const std::string front = test_of("stencilFront");
    const std::string back = test_of("stencilBack");
    const std::string stencil_detail = contents_of("stencil", evidence.stored_stencil) + ", and compareOp is " + front +
                                       (front == back ? "" : " for front faces and " + back + " for back faces");
    const std::string bounds =
        decimal(depth.number("minDepthBounds")) + " to " + decimal(depth.number("maxDepthBounds"));
    const bool by_alpha = group("multisample").flag("alphaToCoverageEnable");
    return sum_up(
        counts_.fragments, "fragment",
        {{counts_.failed_bounds, "depth-bounds", "fails", "fail",
          "the depth bounds test: " + contents_of("depth", evidence.stored_depth) + ", and the bounds are " + bounds},
         {counts_.failed_stencil, "stencil-test", "fails", "fail", "the stencil test: " + stencil_detail},
         {counts_.failed_depth, "depth-test", "fails", "fail", "the depth test: " + depth_detail},
         {counts_.discarded, "discarded", "is", "are", "discarded by the fragment shader"},
         {counts_.masked, "masked", "is", "are",
          by_alpha ? "removed by alpha to coverage" : "removed by the fragment shader's sample mask"}});
  }

  Diagnosis without_color() const {
    const std::string passed =
        counted(counts_.written, "fragment") + (counts_.written == 1 ? " passes" : " pass") + " every test, but ";
    const auto all_colors = [&](const auto& test) {
      return std::ranges::all_of(pass_.attachments, [&](const Attachment& attachment) {
        return !is_color(attachment) || test(attachment, group(attachment.slot));
      });
    };
    const auto is_masked = [](const Attachment&, const FieldLookup& color) {
      return color.text("colorWriteMask") == "0";
    };
    const auto is_off = [&](const Attachment& attachment, const FieldLookup& color) {
      return is_masked(attachment, color) || !color.flag("colorWriteEnable");
    };
    const auto gets_nothing = [&](const Attachment& attachment, const FieldLookup& color) {
      return is_off(attachment, color) || channels_written(draw_, attachment) == 0;
    };
    if (all_colors(is_masked)) return {"write-mask", passed + "colorWriteMask is 0"};
    if (all_colors(is_off)) return {"write-disabled", passed + "colorWriteEnable is off"};
    if (!has_stage("fragment")) return {"no-fragment-shader", passed + "there is no fragment shader"};
    if (all_colors(gets_nothing)) {
      return {"no-color-output",
              passed + "the fragment shader has no output at the location of an attachment that can be written"};
    }

    const Attachment& attachment = *std::ranges::find_if(pass_.attachments, [&](const Attachment& candidate) {
      return is_color(candidate) && !gets_nothing(candidate, group(candidate.slot));
    });
    const FieldLookup color = group(attachment.slot);
    if (color.has("logicOp"))
      return {"logic-op", passed + "logicOp " + color.text("logicOp") + " leaves the attachment as it was"};
    if (color.flag("blendEnable")) {
      const std::string source = color.text("srcColorBlendFactor");
      if (counts_.written_transparent == counts_.written && source == "SRC_ALPHA") {
        return {"zero-alpha", passed + "the shader's alpha is 0, and srcColorBlendFactor is SRC_ALPHA"};
      }
      return {"blend", passed + "blending with the factors " + source + " and " + color.text("dstColorBlendFactor") +
                           " leaves the attachment as it was"};
    }
    const std::string mask = color.text("colorWriteMask");
    return {"same-color", passed + "the attachment already holds the colour that the shader writes" +
                              (mask == "RGBA" ? "" : " through colorWriteMask " + mask)};
  }

  Verdict without_depth() const {
    if (pass_.attachments.empty()) return {};
    const std::string passed =
        counted(counts_.written, "fragment") + (counts_.written == 1 ? " passes" : " pass") + " every test, but ";
    const FieldLookup depth = group("depth");
    for (const std::string name : {"depthTestEnable", "depthWriteEnable"}) {
      if (depth.has(name) && !depth.flag(name)) {
        return Diagnosis{"no-depth-write", passed + "the pass has no colour attachment, and " + name + " is off"};
      }
    }
    return Diagnosis{"same-depth", passed + "the attachments already hold the depth and stencil that it writes"};
  }

  const capture::Capture& capture_;
  const capture::Draw& draw_;
  const capture::Counts& counts_;
  const capture::PassBegin& pass_;
  const capture::State& state_;
  FieldLookup parameters_;
};

}  // namespace

std::string sentence_of(const capture::Draw& draw, const Diagnosis& diagnosis) {
  return command_of(draw).title() + (diagnosis.left_mark ? " looks wrong: " : " left no mark: ") + diagnosis.text +
         (diagnosis.alike != 0 ? "; the same goes for " + counted(diagnosis.alike, "later draw") : "");
}

Diagnoses diagnose_all(const capture::Capture& capture) {
  Diagnoses diagnoses;
  for (const capture::Pass& pass : capture.passes()) {
    for (const capture::Event* step : pass.steps) {
      const auto* draw = std::get_if<capture::Draw>(step);
      if (draw == nullptr) continue;
      if (Verdict verdict = Diagnostician(capture, *draw).run()) diagnoses.emplace(draw->id, std::move(*verdict));
    }
    for (const CoveredDraw& covered : find_covered_draws(capture, pass)) {
      const std::string by = covered.by_several ? "later draws or clears"
                             : covered.by != 0  ? "draw " + std::to_string(covered.by)
                                                : "a later vkCmdClearAttachments";
      if (capture.draws()[covered.id - 1]->has_effects) continue;
      diagnoses.emplace(covered.id, Diagnosis{"covered", "all that it draws is then covered by " + by});
    }
  }
  judge_likelihood(capture, diagnoses);
  return diagnoses;
}

std::vector<uint32_t> by_likelihood(const Diagnoses& diagnoses) {
  std::vector<uint32_t> ids;
  ids.reserve(diagnoses.size());
  for (const bool likely : {true, false}) {
    for (const auto& [id, diagnosis] : diagnoses) {
      if (diagnosis.likely_mistake == likely) ids.push_back(id);
    }
  }
  return ids;
}

}  // namespace scoria::tools
