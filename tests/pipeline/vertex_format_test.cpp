// Every vertex format that the device offers, against a scalar decoder.
#include <algorithm>
#include <bit>
#include <cmath>
#include <sstream>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

// Consecutive enumerants that share a layout.
struct Family {
  VkFormat first;
  // Channels and their widths, from the lowest bit up.
  const char* layout;
  // For each format: n and N are UNORM and SNORM, s and S scaled, i and I integer, F is SFLOAT, f UFLOAT, g sRGB.
  std::string_view numerics;
};

const Family kFamilies[] = {
    {VK_FORMAT_R4G4_UNORM_PACK8, "G4R4", "n"},
    {VK_FORMAT_R4G4B4A4_UNORM_PACK16, "A4B4G4R4", "n"},
    {VK_FORMAT_B4G4R4A4_UNORM_PACK16, "A4R4G4B4", "n"},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, "B5G6R5", "n"},
    {VK_FORMAT_B5G6R5_UNORM_PACK16, "R5G6B5", "n"},
    {VK_FORMAT_R5G5B5A1_UNORM_PACK16, "A1B5G5R5", "n"},
    {VK_FORMAT_B5G5R5A1_UNORM_PACK16, "A1R5G5B5", "n"},
    {VK_FORMAT_A1R5G5B5_UNORM_PACK16, "B5G5R5A1", "n"},
    {VK_FORMAT_R8_UNORM, "R8", "nNsSiIg"},
    {VK_FORMAT_R8G8_UNORM, "R8G8", "nNsSiIg"},
    {VK_FORMAT_R8G8B8_UNORM, "R8G8B8", "nNsSiIg"},
    {VK_FORMAT_B8G8R8_UNORM, "B8G8R8", "nNsSiIg"},
    {VK_FORMAT_R8G8B8A8_UNORM, "R8G8B8A8", "nNsSiIg"},
    {VK_FORMAT_B8G8R8A8_UNORM, "B8G8R8A8", "nNsSiIg"},
    {VK_FORMAT_A8B8G8R8_UNORM_PACK32, "R8G8B8A8", "nNsSiIg"},
    {VK_FORMAT_A2R10G10B10_UNORM_PACK32, "B10G10R10A2", "nNsSiI"},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, "R10G10B10A2", "nNsSiI"},
    {VK_FORMAT_R16_UNORM, "R16", "nNsSiIF"},
    {VK_FORMAT_R16G16_UNORM, "R16G16", "nNsSiIF"},
    {VK_FORMAT_R16G16B16_UNORM, "R16G16B16", "nNsSiIF"},
    {VK_FORMAT_R16G16B16A16_UNORM, "R16G16B16A16", "nNsSiIF"},
    {VK_FORMAT_R32_UINT, "R32", "iIF"},
    {VK_FORMAT_R32G32_UINT, "R32G32", "iIF"},
    {VK_FORMAT_R32G32B32_UINT, "R32G32B32", "iIF"},
    {VK_FORMAT_R32G32B32A32_UINT, "R32G32B32A32", "iIF"},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, "R11G11B10", "f"},
};

// A float with five bits of exponent and no sign.
double small_float(uint32_t code, int mantissa_bits) {
  const auto exponent = static_cast<int>(code >> mantissa_bits & 31);
  const double fraction = std::ldexp(code & ((1U << mantissa_bits) - 1), -mantissa_bits);
  if (exponent == 31) return fraction == 0 ? INFINITY : NAN;
  return exponent == 0 ? std::ldexp(fraction, -14) : std::ldexp(1 + fraction, exponent - 15);
}

double decode_channel(uint32_t code, int bits, char numeric) {
  const double range = std::ldexp(1, bits);
  const double as_signed = code < range / 2 ? code : code - range;
  const double unorm = code / (range - 1);
  switch (numeric) {
    case 'n':
      return unorm;
    case 'N':
      return std::max(as_signed / (range / 2 - 1), -1.0);
    case 'S':
    case 'I':
      return as_signed;
    case 'F':
      return bits == 32 ? std::bit_cast<float>(code) : small_float(code, 10) * (as_signed < 0 ? -1 : 1);
    case 'f':
      return small_float(code, bits - 5);
    case 'g':
      return unorm <= 0.04045 ? unorm / 12.92 : std::pow((unorm + 0.055) / 1.055, 2.4);
    default:
      return code;
  }
}

std::array<double, 4> decode(const uint8_t* bytes, const char* layout, char numeric) {
  std::array<double, 4> value{0, 0, 0, 1};
  std::istringstream fields(layout);
  char channel = 0;
  for (int bits = 0, position = 0; fields >> channel >> bits;) {
    uint32_t code = 0;
    for (int bit = 0; bit < bits; ++bit, ++position) code |= (bytes[position / 8] >> position % 8 & 1U) << bit;
    value[std::string_view("RGBA").find(channel)] =
        decode_channel(code, bits, numeric == 'g' && channel == 'A' ? 'n' : numeric);
  }
  return value;
}

class VertexFormat : public DeviceTest {
 protected:
  static constexpr uint32_t kVertices = 64;
  static constexpr uint32_t kStride = 20;

  // The bits that the shader receives for each vertex.
  std::vector<Uint4> fetch(VkFormat format, char numeric, const kit::Buffer& vertices) {
    const std::string type = numeric == 'i' ? "uvec4" : numeric == 'I' ? "ivec4" : "vec4";
    const kit::Shader vertex = vert("layout(location = 0) in " + type + R"( value;
      layout(location = 0) out uvec4 bits;
      void main() {
        gl_Position = vec4((gl_VertexIndex + 0.5) / 32 - 1, 0, 0, 1);
        gl_PointSize = 1;
        bits = )" + (type == "vec4" ? "floatBitsToUint" : "uvec4") +
                                    "(value); }");
    const kit::Shader fragment =
        frag("layout(location = 0) flat in uvec4 bits; layout(location = 0) out uvec4 o; void main() { o = bits; }");
    render(pass_,
           {.shaders = {vertex, fragment},
            .streams = {{kStride, {{format, 0}}}},
            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
           [&](kit::Commands& commands) {
             commands.bind_vertices(vertices);
             vkCmdDraw(commands, kVertices, 1, 0, 0);
           });
    return read<Uint4>(pass_.color()).texels;
  }

  ::testing::AssertionResult decodes(VkFormat format, const char* layout, char numeric, const kit::Buffer& vertices) {
    const std::vector<Uint4> fetched = fetch(format, numeric, vertices);
    for (size_t i = 0; i < size_t{kVertices} * 4; ++i) {
      const uint32_t bits = fetched[i / 4][i % 4];
      const double found = decode_channel(bits, 32, numeric == 'i' || numeric == 'I' ? numeric : 'F');
      const double expected = decode(&vertices.as<uint8_t>()[i / 4 * kStride], layout, numeric)[i % 4];
      const double tolerance = numeric == 'g' ? 2e-3 : numeric == 'n' || numeric == 'N' ? 2e-7 : 1e-37;
      if (found == expected || std::abs(found - expected) <= tolerance || (std::isnan(found) && std::isnan(expected)))
        continue;
      return ::testing::AssertionFailure() << layout << ' ' << numeric << ": component " << i % 4 << " of vertex "
                                           << i / 4 << " is " << found << ", not " << expected;
    }
    return ::testing::AssertionSuccess();
  }

  const kit::Pass pass_ = make_pass({.width = kVertices, .height = 1, .color = VK_FORMAT_R32G32B32A32_UINT});
};

TEST_F(VertexFormat, EachOneDecodesAsItsNameSays) {
  // The first vertices have the extreme codes.
  kit::Random random(1);
  std::vector<uint32_t> words;
  for (const uint32_t word : {0U, 0xFFFFFFFFU, 0x80808080U, 0x7F7F7F7FU, 0x80008000U, 0x7FFF7FFFU})
    words.insert(words.end(), kStride / 4, word);
  while (words.size() < kVertices * kStride / 4) words.push_back(random.bits());
  const kit::Buffer vertices = buffer(words);

  int tested = 0;
  for (const Family& family : kFamilies) {
    for (size_t i = 0; i < family.numerics.size(); ++i) {
      const auto format = static_cast<VkFormat>(family.first + i);
      if ((device().format_properties(format).bufferFeatures & VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT) == 0) continue;
      EXPECT_TRUE(decodes(format, family.layout, family.numerics[i], vertices));
      ++tested;
    }
  }
  EXPECT_GE(tested, 45) << "Vulkan requires that many vertex formats";
}

}  // namespace
}  // namespace scoria::test
