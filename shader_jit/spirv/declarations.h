// Everything outside functions: the entry point and its modes, types, constants and global variables.
#pragma once

#include <set>

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class Declarations : public Family {
 public:
  using Family::Family;

  void find_entry_point();
  void declare_globals();
  void declare_variable(const Instruction& variable);
  void initialise_globals();
  Id entry_function() const { return entry_function_; }
  // Whether the shader chooses the layout of its shared memory. It does so for all of it, or for none.
  bool has_shared_blocks() const { return has_shared_blocks_; }

 private:
  bool declare_constant();
  std::optional<uint64_t> specialisation(Id id) const;
  void apply_execution_mode();
  void declare_resource(Id id, const TypeInfo& type, spv::StorageClass storage, Root& root);
  uint32_t allocate_shared(uint32_t bytes);
  void clear_shared_memory();

  Id entry_function_ = 0;
  std::set<Id> interface_;
  bool captures_ = false;
  bool has_shared_blocks_ = false;
};

}  // namespace scoria::spirv
