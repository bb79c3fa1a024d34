#include "shader_jit/order/linear_form.h"

#include <algorithm>
#include <cstdlib>

#include "shader_jit/ir/fold.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::Op;
using Form = std::optional<LinearForm>;

constexpr int64_t kLimit = int64_t{1} << 31;
constexpr int64_t kAnyWord = UINT32_MAX;
constexpr uint32_t kMaxDepth = 64;
constexpr size_t kMaxTerms = 16;

Form constant_form(uint64_t bits) { return LinearForm{static_cast<int32_t>(bits)}; }

Form bounded(ir::Value value, int64_t last) {
  if (last >= kLimit) return std::nullopt;
  return last == 0 ? LinearForm{} : LinearForm{.terms = {{value, {1, last}}}};
}

// a + b * factor
Form add_multiple(Form a, const Form& b, int64_t factor) {
  if (!a || !b) return std::nullopt;
  bool fits = true;
  const auto add = [&](int64_t& sum, int64_t part) {
    sum += part * factor;
    fits = fits && std::abs(sum) <= kLimit;
  };
  add(a->constant, b->constant);
  for (size_t axis = 0; axis < 3; ++axis) add(a->workgroup_factors[axis], b->workgroup_factors[axis]);
  for (const auto& [value, term] : b->terms) {
    a->terms[value].last = term.last;
    add(a->terms[value].factor, term.factor);
  }
  std::erase_if(a->terms, [](const auto& entry) { return entry.second.factor == 0; });
  return fits && a->terms.size() <= kMaxTerms ? a : std::nullopt;
}

int64_t invocations_of(const ir::Shader& shader) {
  const auto& size = shader.reflection.workgroup_size;
  return int64_t{size[0]} * size[1] * size[2];
}

}  // namespace

Form LinearForms::of(ir::Value value) {
  if (const auto found = known_.find(value); found != known_.end()) return found->second;
  if (shader_.type(value) != ir::Type::I32 || depth_ == kMaxDepth) return std::nullopt;
  ++depth_;
  Form form = derive(value);
  --depth_;
  if (form) join_local_index(value, *form);
  return known_[value] = form;
}

Form LinearForms::derive(ir::Value value) {
  const ir::Inst& inst = shader_[value];
  if (inst.op == Op::Const) return constant_form(inst.imm);
  if (inst.op == Op::LoadBuiltin) return of_builtin(value);
  if (inst.op == Op::Extract) return of_loaded(value);
  if (inst.op == Op::Select) {
    return bounded(value, std::max(upper_bound(of(shader_.arg(value, 1))), upper_bound(of(shader_.arg(value, 2)))));
  }
  return inst.op <= Op::AShr ? of_arithmetic(value) : std::nullopt;
}

Form LinearForms::of_builtin(ir::Value value) {
  const Builtin builtin = shader_[value].builtin();
  const int64_t lanes = shader_.reflection.lanes;
  const auto axis_from = [&](Builtin first) { return static_cast<size_t>(builtin) - static_cast<size_t>(first); };
  if (builtin == Builtin::SubgroupId) return bounded(value, (invocations_of(shader_) - 1) / lanes);
  if (builtin == Builtin::SubgroupInvocation) return bounded(value, std::min(invocations_of(shader_), lanes) - 1);
  if (const size_t axis = axis_from(Builtin::NumWorkgroupsX); axis < 3) return constant_form(count_[axis]);
  const size_t axis = axis_from(Builtin::WorkgroupIdX);
  if (axis >= 3) return std::nullopt;
  LinearForm form{static_cast<int32_t>(base_[axis])};
  form.workgroup_factors[axis] = count_[axis] > 1 ? 1 : 0;
  return form;
}

Form LinearForms::of_loaded(ir::Value extract) {
  const ir::Value load = shader_.arg(extract, 0);
  if (shader_[load].op != Op::Load) return std::nullopt;
  const Form offset = of(shader_.arg(load, 1));
  if (!offset || !offset->is_constant()) return std::nullopt;
  const std::optional<uint32_t> word =
      read_(load, static_cast<uint32_t>(offset->constant + shader_[load].memory().offset + 4 * shader_[extract].imm));
  return word ? constant_form(*word) : std::nullopt;
}

Form LinearForms::of_arithmetic(ir::Value value) {
  const Op op = shader_[value].op;
  const Form a = of(shader_.arg(value, 0));
  const Form b = of(shader_.arg(value, 1));
  const bool a_known = a && a->is_constant();
  const bool b_known = b && b->is_constant();
  const uint32_t a_bits = a_known ? static_cast<uint32_t>(a->constant) : 0;
  const uint32_t b_bits = b_known ? static_cast<uint32_t>(b->constant) : 0;
  if (a_known && b_known) return constant_form(ir::fold(op, ir::Type::I32, ir::Type::I32, a_bits, b_bits));
  switch (op) {
    case Op::Add:
      return add_multiple(a, b, 1);
    case Op::Sub:
      return add_multiple(a, b, -1);
    case Op::Mul:
      if (a_known) return add_multiple(LinearForm{}, b, static_cast<int32_t>(a_bits));
      return b_known ? add_multiple(LinearForm{}, a, static_cast<int32_t>(b_bits)) : std::nullopt;
    case Op::Shl:
      return b_known ? add_multiple(LinearForm{}, a, int64_t{1} << (b_bits % 32)) : std::nullopt;
    case Op::LShr:
      return bounded(value, upper_bound(a) >> (b_bits % 32));
    case Op::UDiv:
      return bounded(value, upper_bound(a) / std::max(b_bits, 1u));
    case Op::URem:
      return bounded(value, std::min(upper_bound(a), std::max<int64_t>(upper_bound(b), 1) - 1));
    case Op::And:
    case Op::UMin:
      return bounded(value, std::min(upper_bound(a), upper_bound(b)));
    default:
      return std::nullopt;
  }
}

// Of the value as an unsigned word.
int64_t LinearForms::upper_bound(const Form& form) const {
  if (!form) return kAnyWord;
  if (form->is_constant()) return static_cast<uint32_t>(form->constant);
  int64_t least = form->constant;
  int64_t most = form->constant;
  const auto add = [&](int64_t factor, int64_t last) {
    (factor < 0 ? least : most) += std::clamp(factor * last, -2 * kAnyWord, 2 * kAnyWord);
  };
  for (size_t axis = 0; axis < 3; ++axis) add(form->workgroup_factors[axis], count_[axis] - 1);
  for (const auto& [value, term] : form->terms) add(term.factor, term.last);
  return least >= 0 ? std::min(most, kAnyWord) : kAnyWord;
}

// The last subgroup may be partly empty, which the ranges of its number and its lane cannot tell apart.
void LinearForms::join_local_index(ir::Value value, LinearForm& form) const {
  const auto find = [&](Builtin builtin) {
    return std::ranges::find_if(form.terms, [&](const auto& entry) {
      return shader_[entry.first].op == Op::LoadBuiltin && shader_[entry.first].builtin() == builtin;
    });
  };
  const auto subgroup = find(Builtin::SubgroupId);
  const auto lane = find(Builtin::SubgroupInvocation);
  if (subgroup == form.terms.end() || lane == form.terms.end()) return;
  const int64_t factor = lane->second.factor;
  if (subgroup->second.factor != factor * shader_.reflection.lanes) return;
  form.terms.erase(subgroup);
  form.terms.erase(lane);
  form.terms[value] = {factor, invocations_of(shader_) - 1};
}

}  // namespace scoria::jit
