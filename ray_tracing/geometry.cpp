#include "ray_tracing/geometry.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/format/texel_codec.h"

namespace scoria::rays {
namespace {

constexpr float kLargest = std::numeric_limits<float>::max();
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

// Null if the element does not lie within `bytes`.
const std::byte* element_at(Bytes bytes, uint64_t index, uint64_t stride, size_t size) {
  const uint64_t offset = index * stride;
  return size <= bytes.size() && offset <= bytes.size() - size ? bytes.data() + offset : nullptr;
}

template <typename T>
std::optional<T> read_element(Bytes bytes, uint64_t index, uint64_t stride) {
  const std::byte* const source = element_at(bytes, index, stride, sizeof(T));
  return source != nullptr ? std::optional(load<T>(source)) : std::nullopt;
}

Float4 read_position(const Geometry& geometry, uint64_t vertex) {
  if (geometry.format == VK_FORMAT_R32G32B32_SFLOAT || geometry.format == VK_FORMAT_R32G32B32A32_SFLOAT) {
    const auto xyz = read_element<std::array<float, 3>>(geometry.elements, vertex, geometry.stride);
    return xyz ? Float4{(*xyz)[0], (*xyz)[1], (*xyz)[2], 0} : splat(kNan);
  }
  const FormatInfo& format = format_info(geometry.format);
  const std::byte* const source = element_at(geometry.elements, vertex, geometry.stride, format.texel_bytes);
  if (source == nullptr) return splat(kNan);
  const VkClearColorValue value = decode_texel(format, source);
  return Float4{value.float32[0], value.float32[1], value.float32[2], 0};
}

std::optional<uint32_t> read_index(const Geometry& geometry, uint32_t corner) {
  if (geometry.index_bytes == 0) return corner;
  if (geometry.index_bytes == 4) return read_element<uint32_t>(geometry.indices, corner, 4);
  if (geometry.index_bytes == 2) return read_element<uint16_t>(geometry.indices, corner, 2);
  return read_element<uint8_t>(geometry.indices, corner, 1);
}

Float4 transformed(const VkTransformMatrixKHR& transform, Float4 point) {
  Float4 result = {};
  for (int axis = 0; axis < 3; ++axis) {
    const float* const row = transform.matrix[axis];
    result[axis] = row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
  }
  return result;
}

// A matrix that has no inverse gets zeros, which hide its instance.
void invert(const float (&matrix)[12], float (&inverse)[12]) {
  const auto at = [&](int row, int column) { return double{matrix[row % 3 * 4 + column % 3]}; };
  const auto cofactor = [&](int row, int column) {
    return at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  };
  const double scale = 1 / (at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2));
  for (int row = 0; row < 3; ++row) {
    double shift = 0;
    for (int column = 0; column < 3; ++column) {
      const double value = cofactor(column, row) * scale;
      inverse[row * 4 + column] = static_cast<float>(value);
      shift -= value * matrix[column * 4 + 3];
    }
    inverse[row * 4 + 3] = static_cast<float>(shift);
  }
  if (!std::ranges::all_of(inverse, [](float value) { return std::isfinite(value); })) std::ranges::fill(inverse, 0.0f);
}

// The margin covers the rounding of a ray on its way into the object.
Box transformed_child(const float (&matrix)[12], const Node& node, uint32_t child) {
  constexpr double kMargin = 0x1p-20;
  Box box = {splat(0), splat(0)};
  for (int row = 0; row < 3; ++row) {
    double low = matrix[row * 4 + 3];
    double high = low;
    double reach = std::abs(low);
    for (int column = 0; column < 3; ++column) {
      const double factor = matrix[row * 4 + column];
      const double a = factor * std::max(node.bounds[column][0][child], -kLargest);
      const double b = factor * std::min(node.bounds[column][1][child], kLargest);
      low += std::min(a, b);
      high += std::max(a, b);
      reach += std::max(std::abs(a), std::abs(b));
    }
    box.low[row] = static_cast<float>(low - reach * kMargin);
    box.high[row] = static_cast<float>(high + reach * kMargin);
  }
  return {clamped(box.low, kLargest), clamped(box.high, kLargest)};
}

}  // namespace

bool is_position_format(VkFormat format) {
  constexpr VkFormat kFormats[] = {
      VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT,
      VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R16G16B16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT,
      VK_FORMAT_R16G16_SNORM,  VK_FORMAT_R16G16B16_SNORM,  VK_FORMAT_R16G16B16A16_SNORM,
      VK_FORMAT_R16G16_UNORM,  VK_FORMAT_R16G16B16_UNORM,  VK_FORMAT_R16G16B16A16_UNORM,
      VK_FORMAT_R8G8_SNORM,    VK_FORMAT_R8G8B8_SNORM,     VK_FORMAT_R8G8B8A8_SNORM,
      VK_FORMAT_R8G8_UNORM,    VK_FORMAT_R8G8B8A8_UNORM,   VK_FORMAT_A2B10G10R10_UNORM_PACK32};
  return std::ranges::count(kFormats, format) != 0;
}

Triangle read_any_triangle(const Geometry& geometry, uint32_t index) {
  Triangle triangle;
  Float4 finite = {};  // stays 0 unless it becomes NaN
  for (uint32_t corner = 0; corner < 3; ++corner) {
    const std::optional vertex = index < geometry.count ? read_index(geometry, 3 * index + corner) : std::nullopt;
    Float4 position = vertex ? read_position(geometry, *vertex) : splat(kNan);
    if (geometry.transform) position = transformed(*geometry.transform, position);
    finite += position * 0;
    triangle[corner] = position;
  }
  return is_finite(finite) ? triangle : Triangle{splat(kNan), splat(kNan), splat(kNan)};
}

Box read_box(const Geometry& geometry, uint32_t index) {
  const auto given = read_element<VkAabbPositionsKHR>(geometry.elements, index, geometry.stride);
  if (!given || index >= geometry.count) return {};
  const Box box = {Float4{given->minX, given->minY, given->minZ, 0}, Float4{given->maxX, given->maxY, given->maxZ, 0}};
  return box.is_empty() ? Box() : Box{clamped(box.low, kLargest), clamped(box.high, kLargest)};
}

jit::RayInstance read_instance(const Geometry& geometry, uint32_t index, const References& references) {
  using Given = VkAccelerationStructureInstanceKHR;
  std::optional<Given> given;
  if (!geometry.holds_addresses) {
    given = read_element<Given>(geometry.elements, index, sizeof(Given));
  } else if (const auto address = read_element<uint64_t>(geometry.elements, index, sizeof(uint64_t))) {
    given = read_element<Given>(references.instance(*address), 0, 0);
  }
  jit::RayInstance instance = {.index = index};
  if (!given || index >= geometry.count || given->accelerationStructureReference == 0) return instance;
  const Bytes structure = references.structure(given->accelerationStructureReference);
  if (reinterpret_cast<uintptr_t>(structure.data()) % alignof(Header) != 0 || built_bytes(structure).empty()) {
    return instance;
  }
  instance.structure = reinterpret_cast<uintptr_t>(structure.data());
  instance.mask = given->mask;
  instance.flags = given->flags;
  instance.custom_index = given->instanceCustomIndex;
  instance.table_offset = given->instanceShaderBindingTableRecordOffset;
  std::memcpy(instance.object_to_world, &given->transform, sizeof instance.object_to_world);
  invert(instance.object_to_world, instance.world_to_object);
  return instance;
}

// The children of the root, once turned, fit more tightly than the whole.
Box bounds_of(const jit::RayInstance& instance) {
  Box box;
  const auto is_zero = [](float value) { return value == 0; };
  if (instance.structure == 0 || std::ranges::all_of(instance.world_to_object, is_zero)) return box;
  const Node& root = *View(std::bit_cast<const std::byte*>(instance.structure)).nodes();
  for (uint32_t child = 0; child < kWidth; ++child) {
    if (root.bounds[0][0][child] <= root.bounds[0][1][child]) {
      box.add(transformed_child(instance.object_to_world, root, child));
    }
  }
  return box;
}

}  // namespace scoria::rays
