#include "shader_jit/emit/split_io.h"

#include <vector>

namespace scoria::jit {
namespace {

Val part(Val whole, uint32_t first) { return whole.is_vector() ? slice(whole, first, kLanes) : whole; }

IoAccess part(IoAccess access, uint32_t first) {
  access.element = part(access.element, first);
  access.mask = part(access.mask, first);
  return access;
}

}  // namespace

void SplitIo::store_builtin(ir::BuiltinOutput output, const IoAccess& access, Val value) {
  for (uint32_t first = 0; first < lanes_; first += kLanes) {
    stage_.store_builtin(output, part(access, first), part(value, first));
  }
}

Val SplitIo::load_output(const IoAccess& access) {
  if (!access.element.is_vector()) return stage_.load_output(part(access, 0));
  std::vector<Val> parts;
  for (uint32_t first = 0; first < lanes_; first += kLanes) parts.push_back(stage_.load_output(part(access, first)));
  return concat(parts);
}

void SplitIo::store_output(const IoAccess& access, Val value) {
  for (uint32_t first = 0; first < lanes_; first += kLanes)
    stage_.store_output(part(access, first), part(value, first));
}

}  // namespace scoria::jit
