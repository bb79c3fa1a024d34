// Ray queries. Only OpRayQueryProceedKHR leaves generated code; the others read and write a jit::RayQuery.
#pragma once

#include <unordered_map>

#include "shader_jit/spirv/ray_family.h"

namespace scoria::spirv {

class RayQueries : public RayFamily {
 public:
  using RayFamily::RayFamily;

  bool lower();
  // Places a variable that is a query or an array of them, and returns its offset.
  uint32_t declare(Root& root, const TypeInfo& type);
  // Vulkan forbids loading and storing a query, but some compilers pass one so. The value names its variable. A store
  // copies what that holds by then, as a query that has ended.
  Expr load(const Pointer& source);
  void store(const Pointer& target, Expr value);

 private:
  struct Variable {
    uint32_t offset = 0;
    uint32_t first = 0;  // the number of its first query
    uint32_t count = 0;
  };
  struct Query {
    Place place;
    Expr number;
  };

  Query query_at(size_t index);
  Query query_at(const Pointer& pointer);
  void commit(Place query, jit::HitType type, std::optional<Expr> t);
  bool lower_getter();

  // A function's variable serves all of its calls, as none is recursive.
  std::unordered_map<Id, Variable> variables_;
};

}  // namespace scoria::spirv
