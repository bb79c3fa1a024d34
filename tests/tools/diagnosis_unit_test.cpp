// Each mistake that the one-sentence diagnosis names is made for real, and must get its own sentence.
#include <algorithm>
#include <cmath>

#include "tests/tools/captured_test_fixture.h"
#include "tools/inspect/diagnosis.h"

namespace scoria::test {
namespace {

const Box kSquare{8, 8, 18, 18};
const Vertices kWhiteSquare = rectangle(kSquare, kWhite, 0.5F);

class Diagnosis : public CapturedTest {
 protected:
  // "cause: text" for a step of the last pass, counted from its end; empty if the draw left a mark.
  std::string verdict(size_t from_end = 0) {
    const capture::Pass& pass = last_pass();
    const tools::Diagnoses all = tools::diagnose_all(captured());
    const auto found = all.find(std::get<capture::Draw>(**(pass.steps.rbegin() + from_end)).id);
    return found == all.end() ? "" : found->second.cause + ": " + found->second.text;
  }

  std::string of(const kit::GraphicsDesc& desc, const Vertices& vertices = kWhiteSquare) {
    return of(color_pass(), desc, vertices);
  }

  std::string of(const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices = kWhiteSquare,
                 const kit::Recorder& before = {}) {
    render(pass, [&](kit::Commands& commands) {
      if (before) before(commands);
      paint(commands, pass, desc, vertices);
    });
    return verdict();
  }

  std::string with_scissor(const VkRect2D& scissor) {
    return of(color_pass(), {}, kWhiteSquare,
              [&](kit::Commands& commands) { vkCmdSetScissor(commands, 0, 1, &scissor); });
  }

  std::string with_viewport(const VkViewport& viewport) {
    return of(color_pass(), {}, kWhiteSquare,
              [&](kit::Commands& commands) { vkCmdSetViewport(commands, 0, 1, &viewport); });
  }

  static Vertices changed(float Vertex::* member, float value) {
    Vertices vertices = kWhiteSquare;
    for (Vertex& vertex : vertices) vertex.*member = value;
    return vertices;
  }
};

TEST_F(Diagnosis, ADrawThatShowsHasNone) { EXPECT_EQ(of({.cull = VK_CULL_MODE_BACK_BIT}), ""); }

TEST_F(Diagnosis, ADrawThatWritesMemoryHasNone) {
  const kit::Shader counts = frag("layout(binding = 0) buffer B { uint n; }; void main() { atomicAdd(n, 1); }");
  EXPECT_EQ(of({.shaders = {counts}, .bindings = {kit::storage(zeroed_buffer(4))}}), "");
}

TEST_F(Diagnosis, NamesANanInAColourWhateverTheFormatMakesOfIt) {
  const kit::Shader root =
      frag("layout(location = 0) out vec4 c; void main() { c = vec4(sqrt(16 - gl_FragCoord.y)); }");
  EXPECT_EQ(of({.shaders = {root}}), "nan-output: the shader's colour has NaN in 20 fragments, the first at 8, 16");
}

TEST_F(Diagnosis, OnlyWhatACorrectProgramSeldomDoesIsALikelyMistake) {
  const kit::Pass pass = color_pass(VK_FORMAT_D32_SFLOAT);
  Vertices turned = kWhiteSquare;
  std::ranges::reverse(turned);
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {.cull = VK_CULL_MODE_BACK_BIT}, kWhiteSquare);
    paint(commands, pass, {.cull = VK_CULL_MODE_BACK_BIT}, turned);
    paint(commands, pass, {}, changed(&Vertex::z, 0.75F));
    paint(commands, pass, {}, rectangle({100, 0, 110, 10}));
    for (int i = 0; i < 3; ++i)
      paint(commands, pass, {.cull = VK_CULL_MODE_FRONT_AND_BACK, .line_width = 3}, kWhiteSquare);
  });
  std::vector<int> marks;
  for (const auto& [id, diagnosis] : tools::diagnose_all(captured())) {
    if (id + 7 > last_draw().id) marks.push_back(diagnosis.likely_mistake ? 1 + static_cast<int>(diagnosis.alike) : 0);
  }
  EXPECT_EQ(marks, (std::vector{0, 0, 0, 3, 0, 0}));
}

TEST_F(Diagnosis, NamesTheWinding) {
  Vertices many;
  for (int i = 0; i < 600; ++i) many.insert(many.end(), kWhiteSquare.begin(), kWhiteSquare.end());
  EXPECT_EQ(of({.cull = VK_CULL_MODE_BACK_BIT, .front_face = VK_FRONT_FACE_CLOCKWISE}, many),
            "culled: all 1,200 triangles face away, and cullMode is BACK");
  EXPECT_EQ(of({.cull = VK_CULL_MODE_FRONT_BIT}), "culled: both triangles face the camera, and cullMode is FRONT");
}

TEST_F(Diagnosis, NamesAClosedShapeWhoseNearSideIsCulled) {
  Vertices far_side = changed(&Vertex::w, 2);
  std::ranges::reverse(far_side);
  const Vertices shape = join({kWhiteSquare, far_side});
  const kit::GraphicsDesc wrong{.cull = VK_CULL_MODE_BACK_BIT, .front_face = VK_FRONT_FACE_CLOCKWISE};
  EXPECT_EQ(of(wrong, shape),
            "inside-out: it shows a closed shape inside out: with frontFace CLOCKWISE, cullMode BACK removes the "
            "nearer side (2 triangles)");
  EXPECT_EQ(of({.cull = VK_CULL_MODE_BACK_BIT}, shape), "");
  EXPECT_EQ(of({.cull = VK_CULL_MODE_FRONT_BIT}, shape), "");
  EXPECT_EQ(of(wrong, join({rectangle({8, 8, 12, 12}), far_side})), "");
}

TEST_F(Diagnosis, NamesDepthClearedToZero) {
  kit::Pass pass = color_pass(VK_FORMAT_D32_SFLOAT);
  pass.depth.clear.depthStencil.depth = 0;
  EXPECT_EQ(of(pass, {}),
            "depth-test: all 100 fragments fail the depth test: the depth attachment was cleared to 0, the draw's "
            "depth is 0.5, and depthCompareOp is LESS");
}

TEST_F(Diagnosis, NamesWhatHidesADraw) {
  const kit::Pass pass = color_pass(VK_FORMAT_D16_UNORM);
  EXPECT_EQ(of(pass, {}, kWhiteSquare,
               [&](kit::Commands& commands) { paint(commands, pass, {}, rectangle(kSquare, kRed, 0.25F)); }),
            "depth-test: all 100 fragments fail the depth test: the depth attachment holds 0.25 there, the draw's "
            "depth is 0.5, and depthCompareOp is LESS");
  EXPECT_EQ(of(pass, {.depth_compare = VK_COMPARE_OP_NEVER}),
            "depth-test: all 100 fragments fail the depth test: depthCompareOp is NEVER");
}

TEST_F(Diagnosis, NamesTheStencilTestAndTheDepthBounds) {
  const kit::Pass pass = color_pass(VK_FORMAT_D24_UNORM_S8_UINT);
  EXPECT_EQ(
      of(pass, {.stencil = VkStencilOpState{.compareOp = VK_COMPARE_OP_EQUAL, .compareMask = 255, .reference = 3}}),
      "stencil-test: all 100 fragments fail the stencil test: the stencil attachment was cleared to 0, and compareOp "
      "is EQUAL with reference 3");
  const auto bound = [](kit::Commands& commands) {
    vkCmdSetDepthBoundsTestEnable(commands, VK_TRUE);
    vkCmdSetDepthBounds(commands, 0, 0.5F);
  };
  EXPECT_EQ(of(pass, {.dynamic = {VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, VK_DYNAMIC_STATE_DEPTH_BOUNDS}},
               kWhiteSquare, bound),
            "depth-bounds: all 100 fragments fail the depth bounds test: the depth attachment was cleared to 1, and "
            "the bounds are 0 to 0.5");
}

TEST_F(Diagnosis, NamesTheScissorAndTheViewport) {
  EXPECT_EQ(with_scissor({}), "empty-scissor: the scissor is empty (0 x 0), so no pixel can be drawn");
  EXPECT_EQ(with_scissor({{80, 0}, {5, 5}}),
            "scissor-outside: the scissor (5 x 5 at 80, 0) lies outside the render area");
  EXPECT_EQ(with_scissor({{40, 40}, {5, 5}}), "scissored: both triangles lie outside the scissor or the render area");
  EXPECT_EQ(with_viewport({0, 0, 80, 0, 0, 1}),
            "empty-viewport: the viewport is empty (80 x 0), so no pixel can be drawn");
  EXPECT_EQ(with_viewport({0, 0, 80, -72, 0, 1}),
            "viewport-outside: the viewport (80 x -72 at 0, 0) lies outside the render area");
}

TEST_F(Diagnosis, NamesWhereTheGeometryIs) {
  EXPECT_EQ(of({}, changed(&Vertex::w, -2)), "behind-camera: both triangles lie behind the camera (w < 0)");
  EXPECT_EQ(of({}, changed(&Vertex::w, 0)),
            "zero-w: both triangles have w = 0 at every vertex, as from a matrix that is all zero");
  EXPECT_EQ(of({}, changed(&Vertex::z, -0.5F)), "near-plane: both triangles are nearer than the near plane (z < 0)");
  EXPECT_EQ(of({}, changed(&Vertex::z, 2)), "far-plane: both triangles lie beyond the far plane (z > w)");
  EXPECT_EQ(of({}, changed(&Vertex::z, NAN)), "not-finite: both triangles have NaN or infinity in a position");
  EXPECT_EQ(of({}, rectangle({90, 0, 99, 9})), "off-screen: both triangles lie outside the viewport");
  EXPECT_EQ(of({.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}, {{-9, 4}}),
            "off-screen: the only point lies outside the viewport");
}

TEST_F(Diagnosis, NamesPrimitivesThatCoverNothing) {
  EXPECT_EQ(of({.cull = VK_CULL_MODE_BACK_BIT}, changed(&Vertex::y, 9)),
            "degenerate: both triangles have no area, with vertices that coincide or lie on one line");
  EXPECT_EQ(of({}, rectangle({3.6F, 3.6F, 4.4F, 4.4F})),
            "no-coverage: both triangles cover no sample that can be drawn, being too small, too thin or cut away");
  EXPECT_EQ(of({.sample_mask = 0}), "sample-mask: the sample mask is 0, so no sample can be covered");
}

TEST_F(Diagnosis, NamesAClipDistanceAndAMissingLayer) {
  const auto with = [&](const std::string& statement) {
    return of({.shaders = {vert(R"(#extension GL_ARB_shader_viewport_layer_array : require
      layout(location = 0) in vec4 position; layout(location = 0) out vec4 color;
      void main() { gl_Position = position; color = vec4(1); )" +
                                statement + "}")}});
  };
  EXPECT_EQ(with("gl_ClipDistance[0] = -1;"), "clip-distance: both triangles are removed by a clip or cull distance");
  EXPECT_EQ(with("gl_Layer = 1;"), "layer: both triangles go to a layer that the pass lacks (it has 1)");
}

TEST_F(Diagnosis, ListsSeveralReasonsWithTheLargestFirst) {
  EXPECT_EQ(of({}, join({changed(&Vertex::z, 2), changed(&Vertex::w, -1), changed(&Vertex::w, -2)})),
            "behind-camera: of 6 triangles, 4 lie behind the camera (w < 0); 2 lie beyond the far plane (z > w)");
}

TEST_F(Diagnosis, NamesADrawWithNoPrimitives) {
  const kit::GraphicsDesc desc{.shaders = {fullscreen_vert(), frag("void main() {}")}};
  draw(color_pass(), desc, 3, 0);
  EXPECT_EQ(verdict(), "zero-count: instanceCount is 0");
  draw(color_pass(), desc, 2);
  EXPECT_EQ(verdict(), "too-few-vertices: vertexCount is 2, and one primitive of a TRIANGLE_LIST takes 3");
  EXPECT_EQ(of(color_pass(), {.dynamic = {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE}}, kWhiteSquare,
               [](kit::Commands& commands) { vkCmdSetRasterizerDiscardEnable(commands, VK_TRUE); }),
            "rasterizer-discard: rasterizerDiscardEnable is on, so nothing is rasterized");
}

TEST_F(Diagnosis, NamesAStageThatEmitsNothing) {
  const kit::Shader nothing = frag("void main() {}");
  draw(color_pass(), {.shaders = {fullscreen_vert(), nothing, geom(R"(
    layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; void main() { EmitVertex(); })")}},
       3);
  EXPECT_EQ(verdict(), "no-output: the geometry shader emits no whole primitive to the rasterized stream");
  draw(color_pass(),
       {.shaders = {fullscreen_vert(), nothing,
                    tesc("layout(vertices = 3) out; void main() { gl_TessLevelOuter[0] = 0; }"),
                    tese("layout(triangles) in; void main() { gl_Position = vec4(gl_TessCoord, 1); }")},
        .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
        .patch_points = 3},
       3);
  EXPECT_EQ(verdict(),
            "no-output: tessellation makes no primitive, as happens when an outer level is 0 or is never written");
  render(color_pass(), {.shaders = {nothing, mesh(R"(#extension GL_EXT_mesh_shader : require
    layout(triangles, max_vertices = 3, max_primitives = 1) out; void main() { SetMeshOutputsEXT(0, 0); })")}},
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_EQ(verdict(), "no-output: the mesh shader emits no primitive");
}

TEST_F(Diagnosis, NamesConditionalRendering) {
  const kit::Buffer zero = zeroed_buffer(4);
  const kit::Pass pass = color_pass();
  render(pass, [&](kit::Commands& commands) {
    const VkConditionalRenderingBeginInfoEXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                  zero};
    KIT_PROC(device(), vkCmdBeginConditionalRenderingEXT)(commands, &info);
    paint(commands, pass, {}, kWhiteSquare);
    KIT_PROC(device(), vkCmdEndConditionalRenderingEXT)(commands);
  });
  EXPECT_EQ(verdict(), "conditional-rendering: conditional rendering skips the draw");
}

TEST_F(Diagnosis, NamesWhatTheShaderRemoves) {
  EXPECT_EQ(of({.shaders = {frag("void main() { discard; }")}}),
            "discarded: all 100 fragments are discarded by the fragment shader");
  EXPECT_EQ(of({.shaders = {frag("void main() { gl_SampleMask[0] = 0; }")}}),
            "masked: all 100 fragments are removed by the fragment shader's sample mask");
  EXPECT_EQ(of({.alpha_to_coverage = true}, rectangle(kSquare, {1, 1, 1, 0})),
            "masked: all 100 fragments are removed by alpha to coverage");
}

TEST_F(Diagnosis, NamesWhatKeepsAColourOut) {
  const std::string pass = ": 100 fragments pass every test, but ";
  EXPECT_EQ(of({.blends = {{}}}), "write-mask" + pass + "colorWriteMask is 0");
  EXPECT_EQ(of(color_pass(VK_FORMAT_D32_SFLOAT), {.blends = {{}}}),
            "write-mask" + pass + "colorWriteMask is 0, so only depth changed");
  EXPECT_EQ(of({.shaders = {frag("layout(location = 1) out vec4 color; void main() { color = vec4(1); }")}}),
            "no-color-output" + pass +
                "the fragment shader has no output at the location of an attachment that can be written");
  EXPECT_EQ(of({.blends = {kit::kAlphaBlend}}, rectangle(kSquare, {1, 1, 1, 0})),
            "zero-alpha" + pass + "the shader's alpha is 0, and srcColorBlendFactor is SRC_ALPHA");
  EXPECT_EQ(of({.blends = {kit::blend(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE)}}),
            "blend" + pass + "blending with the factors ZERO and ONE leaves the attachment as it was");
  EXPECT_EQ(of({.logic_op = VK_LOGIC_OP_AND}), "logic-op" + pass + "logicOp AND leaves the attachment as it was");
  EXPECT_EQ(of({}, rectangle(kSquare, kBlank)),
            "same-color" + pass + "the attachment already holds the colour that the shader writes");
  draw(color_pass(), {.shaders = {fullscreen_vert()}}, 3);
  EXPECT_EQ(verdict(), "no-fragment-shader: 5,760 fragments pass every test, but there is no fragment shader");
}

TEST_F(Diagnosis, APassWithoutColourNeedsADepthWrite) {
  const kit::Pass pass =
      make_pass({.width = 32, .height = 32, .color = VK_FORMAT_UNDEFINED, .depth = VK_FORMAT_D32_SFLOAT});
  EXPECT_EQ(of(pass, {}), "");
  EXPECT_EQ(of(pass, {.depth_compare = VK_COMPARE_OP_ALWAYS}, changed(&Vertex::z, 1)),
            "same-depth: 100 fragments pass every test, but the attachments already hold the depth and stencil that it "
            "writes");
  EXPECT_EQ(of(pass, {.depth_write = false}),
            "no-depth-write: 100 fragments pass every test, but the pass has no colour attachment, and "
            "depthWriteEnable is off");
}

TEST_F(Diagnosis, NamesColourWritesThatAreDisabled) {
  VkPhysicalDeviceColorWriteEnableFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT};
  open({.extensions = {VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME}, .more_features = &features});
  const auto disable = [&](kit::Commands& commands) {
    const VkBool32 off = VK_FALSE;
    KIT_PROC(device(), vkCmdSetColorWriteEnableEXT)(commands, 1, &off);
  };
  EXPECT_EQ(of(color_pass(), {.dynamic = {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT}}, kWhiteSquare, disable),
            "write-disabled: 100 fragments pass every test, but colorWriteEnable is off");
}

TEST_F(Diagnosis, NamesWhatCoversADrawLater) {
  const kit::Pass pass = color_pass();
  const auto under = [&](const kit::GraphicsDesc& desc, const Box& box) {
    of(pass, desc, rectangle(box, {1, 0, 0, 0.5F}),
       [&](kit::Commands& commands) { paint(commands, pass, {}, kWhiteSquare); });
    return verdict(1);
  };
  EXPECT_EQ(under({}, {9, 0, 40, 40}), "");
  EXPECT_EQ(under({.blends = {kit::kAlphaBlend}}, {0, 0, 40, 40}), "");
  const std::string covered = under({}, {0, 0, 40, 40});
  EXPECT_EQ(covered, "covered: all that it draws is then covered by draw " + std::to_string(last_draw().id));

  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, kWhiteSquare);
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT};
    const VkClearRect rect{{{8, 8}, {10, 10}}, 0, 1};
    vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
  });
  EXPECT_EQ(verdict(1), "covered: all that it draws is then covered by a later vkCmdClearAttachments");
}

}  // namespace
}  // namespace scoria::test
