// An I32 of a compute shader as a sum of multiples of the workgroup's id and of other values whose range is known, for
// one dispatch.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <unordered_map>

#include "core/common/function_ref.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Equal to its value modulo 2^32. No number in it is past 2^31, so a product of two cannot overflow.
struct LinearForm {
  // Something from 0 to `last`, times `factor`.
  struct Term {
    int64_t factor = 0;
    int64_t last = 0;
  };

  int64_t constant = 0;
  std::array<int64_t, 3> workgroup_factors{};
  std::map<ir::Value, Term> terms{};

  bool is_constant() const { return terms.empty() && workgroup_factors == std::array<int64_t, 3>{}; }
};

class LinearForms {
 public:
  // Gives a word that a Load reads at a known offset, if it is the same for the whole dispatch.
  using ReadWord = FunctionRef<std::optional<uint32_t>(ir::Value load, uint32_t offset)>;

  // The workgroups' ids count from `base`.
  LinearForms(const ir::Shader& shader, std::array<uint32_t, 3> base, std::array<uint32_t, 3> count, ReadWord read)
      : shader_(shader), base_(base), count_(count), read_(read) {}

  // None if it may be anything.
  std::optional<LinearForm> of(ir::Value value);

 private:
  std::optional<LinearForm> derive(ir::Value value);
  std::optional<LinearForm> of_builtin(ir::Value value);
  std::optional<LinearForm> of_loaded(ir::Value extract);
  std::optional<LinearForm> of_arithmetic(ir::Value value);
  int64_t upper_bound(const std::optional<LinearForm>& form) const;
  void join_local_index(ir::Value value, LinearForm& form) const;

  const ir::Shader& shader_;
  std::array<uint32_t, 3> base_;
  std::array<uint32_t, 3> count_;
  ReadWord read_;
  std::unordered_map<ir::Value, std::optional<LinearForm>> known_;
  uint32_t depth_ = 0;
};

}  // namespace scoria::jit
