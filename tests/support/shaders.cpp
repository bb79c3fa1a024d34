#include "tests/support/shaders.h"

#include <filesystem>
#include <fstream>

#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

namespace fs = std::filesystem;

const char* stage_name(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return "vert";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return "tesc";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return "tese";
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return "geom";
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return "mesh";
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return "frag";
    case VK_SHADER_STAGE_COMPUTE_BIT:
      return "comp";
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR:
      return "rgen";
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR:
      return "rint";
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR:
      return "rahit";
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR:
      return "rchit";
    case VK_SHADER_STAGE_MISS_BIT_KHR:
      return "rmiss";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR:
      return "rcall";
    default:
      throw std::invalid_argument("GLSL has no such shader stage");
  }
}

// Runs `command -o OUTPUT INPUT`, unless the result of that command on this source is already there.
std::vector<uint32_t> compile(std::vector<std::string> command, std::string_view source) {
  std::string key(source);
  for (const std::string& argument : command) key += '\n' + argument;
  key += std::to_string(fs::last_write_time(command[0]).time_since_epoch().count());
  const fs::path folder = fs::path(kBuildFolder) / "test_shaders";
  const fs::path result = folder / (std::to_string(std::hash<std::string>{}(key)) + ".spv");

  if (!fs::exists(result)) {
    // Tests run in parallel, so the result appears by a rename.
    fs::create_directories(folder);
    const std::string input = result.generic_string() + "." + unique_name();
    const std::string output = input + ".out";
    std::ofstream(input, std::ios::binary) << source;
    command.insert(command.end(), {"-o", output, input});
    const ProcessResult compiler = run_build_tool(command);
    fs::remove(input);
    if (compiler.status != 0) throw std::runtime_error(compiler.output + "in this shader:\n" + std::string(source));
    // Windows does not replace a file that another test is reading.
    std::error_code error;
    fs::rename(output, result, error);
    fs::remove(output, error);
  }
  std::vector<uint32_t> code(fs::file_size(result) / 4);
  std::ifstream(result, std::ios::binary)
      .read(reinterpret_cast<char*>(code.data()), static_cast<std::streamsize>(code.size() * 4));
  return code;
}

kit::Shader glsl_by(const char* compiler, VkShaderStageFlagBits stage, std::string_view source,
                    std::string_view target) {
  std::string text(source);
  if (text.find("#version") == std::string::npos) text.insert(0, "#version 460\n#line 1\n");
  return {stage, compile({compiler, "-V", "--target-env", std::string(target), "-S", stage_name(stage)}, text)};
}

}  // namespace

kit::Shader glsl(VkShaderStageFlagBits stage, std::string_view source, std::string_view target) {
  return glsl_by(kGlslang, stage, source, target);
}

kit::Shader recent_glsl(VkShaderStageFlagBits stage, std::string_view source) {
  return glsl_by(kRecentGlslang, stage, source, "vulkan1.3");
}

kit::Shader recent_spirv_assembly(VkShaderStageFlagBits stage, std::string_view source) {
  return {stage, compile({kRecentSpirvAs, "--target-env", "vulkan1.3"}, source)};
}

kit::Shader spirv_assembly(VkShaderStageFlagBits stage, std::string_view source, std::string_view target) {
  return {stage, compile({kSpirvAs, "--target-env", std::string(target)}, source)};
}

kit::Shader fullscreen_vert() {
  return vert(R"(
    layout(location = 0) out vec2 uv;
    void main() {
      uv = vec2(gl_VertexIndex & 2, (gl_VertexIndex << 1) & 2);
      gl_Position = vec4(uv * 2 - 1, 0, 1);
    })");
}

}  // namespace scoria::test
