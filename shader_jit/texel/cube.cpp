#include "shader_jit/texel/cube.h"

#include <span>

namespace scoria::jit {
namespace {

constexpr uint32_t kSignBit = 0x80000000;

// Directions as signed axis numbers: 1 is +x, -3 is -z.
struct FaceAxes {
  int major;
  std::array<int, 2> across;  // toward rising s and t
};

constexpr std::array<FaceAxes, kCubeFaces> kFaces = {
    {{1, {-3, -2}}, {-1, {3, -2}}, {2, {1, 3}}, {-2, {1, -3}}, {3, {1, -2}}, {-3, {-1, -2}}}};

// An edge's code is the neighbouring face, with these flags on how the edge lies in it.
constexpr int32_t kFaceBits = 7;
constexpr int32_t kRunsAlongX = 8;
constexpr int32_t kReversed = 16;
constexpr int32_t kAtHighSide = 32;

// The codes of one edge of each face.
std::array<int32_t, 8> edge_codes(uint32_t axis, bool high) {
  std::array<int32_t, 8> codes{};
  for (uint32_t face = 0; face < kCubeFaces; ++face) {
    const FaceAxes& from = kFaces[face];
    const int toward = high ? from.across[axis] : -from.across[axis];
    const int along = from.across[1 - axis];
    const int32_t neighbour = toward > 0 ? 2 * toward - 2 : -2 * toward - 1;
    const FaceAxes& to = kFaces[static_cast<size_t>(neighbour)];
    const bool along_x = to.across[0] == along || to.across[0] == -along;
    codes[face] = neighbour | (along_x ? kRunsAlongX : 0) | (to.across[along_x ? 0 : 1] != along ? kReversed : 0) |
                  (to.across[along_x ? 1 : 0] == from.major ? kAtHighSide : 0);
  }
  return codes;
}

Val flip_sign(Val value, Val sign) { return bitcast(bitcast(value, kU32) ^ sign, kF32); }

}  // namespace

CubeProjection::CubeProjection(const Coordinates& direction) {
  const auto& [x, y, z] = direction;
  z_major_ = abs(z) >= max(abs(x), abs(y));
  y_major_ = abs(y) >= abs(x);
  sign_ = bitcast(select(z_major_, z, select(y_major_, y, x)), kU32) & kSignBit;
  const Coordinates turned = to_face_axes(direction);
  inverse_major_ = 1.0f / turned[2];
  s_ = turned[0] * inverse_major_;
  t_ = turned[1] * inverse_major_;
}

Coordinates CubeProjection::to_face_axes(const Coordinates& vector) const {
  const auto& [x, y, z] = vector;
  return {select(z_major_, flip_sign(x, sign_), select(y_major_, x, flip_sign(-z, sign_))),
          select(y_major_ & !z_major_, flip_sign(z, sign_), -y),
          flip_sign(select(z_major_, z, select(y_major_, y, x)), sign_)};
}

Val CubeProjection::face() const {
  return select(z_major_, constant(kI32, 4), select(y_major_, constant(kI32, 2), zero(kI32))) + as_signed(sign_ >> 31);
}

Coordinates CubeProjection::derivative(const Coordinates& derivative) const {
  const Coordinates turned = to_face_axes(derivative);
  const Val scale = inverse_major_ * 0.5f;
  return {(turned[0] - s_ * turned[2]) * scale, (turned[1] - t_ * turned[2]) * scale};
}

CubeTexel cross_cube_edge(const CubeTexel& texel, Val size, Val beyond_x, bool high_x, Val beyond_y, bool high_y,
                          Val inset) {
  const auto code_of = [&](uint32_t axis, bool high) {
    const std::array<int32_t, 8> codes = edge_codes(axis, high);
    return permute(constant_vector(std::span<const int32_t>(codes)), texel.face);
  };
  const Val code = select(beyond_x, code_of(0, high_x), code_of(1, high_y));
  const auto has = [&](int32_t flag) { return (code & flag) != 0; };
  const Val last = size - 1;
  const Val position = select(beyond_x, texel.y, texel.x);
  const Val along = select(has(kReversed), last - position, position);
  inset = inset.present() ? min(inset, last) : zero(kI32);
  const Val side = select(has(kAtHighSide), last - inset, inset);
  const Val crosses = beyond_x | beyond_y;
  return {select(crosses, code & kFaceBits, texel.face),
          select(crosses, select(has(kRunsAlongX), along, side), texel.x),
          select(crosses, select(has(kRunsAlongX), side, along), texel.y)};
}

}  // namespace scoria::jit
