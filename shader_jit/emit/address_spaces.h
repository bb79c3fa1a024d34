// The IR's memory instructions: where each address space lies, and how accesses are kept inside it.
#pragma once

#include <optional>
#include <unordered_map>

#include "shader_jit/emit/address_facts.h"
#include "shader_jit/emit/descriptors.h"
#include "shader_jit/emit/memory_access.h"
#include "shader_jit/emit/private_memory.h"
#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

// The place of one vector of invocations in its workgroup.
struct Subgroup {
  uint32_t count = 0;  // 0 in a stage without workgroups
  Val index;           // U32
};

class AddressSpaces {
 public:
  AddressSpaces(const ValueTable& values, const Descriptors& descriptors, const Subgroup& subgroup, Val task_payload);

  // A Load, Store or Atomic. `buffer` is that of its descriptor, if it has one.
  Results emit(ir::Value instruction, const BufferRange& buffer, Val mask);
  // A Load at a constant offset of a read-only buffer that the prologue knows. One check there serves all such loads.
  std::optional<Results> load_fixed(ir::Value instruction, const BufferRange& buffer);

 private:
  std::optional<uint32_t> fixed_extent(ir::Value instruction) const;
  void place_shared(MemoryAccess& access, ir::Value instruction);
  void place_physical(MemoryAccess& access, ir::Value instruction) const;
  Results access_private(ir::Value instruction, Val mask) const;

  struct FixedRange {
    uint32_t bytes = 0;
    Val address;
  };

  const ValueTable& values_;
  const ir::Shader& shader_;
  const Descriptors& descriptors_;
  AddressFacts facts_;
  PrivateMemory private_;
  Val task_payload_;
  Val shared_;
  std::unordered_map<ir::Value, FixedRange> fixed_ranges_;  // by descriptor
};

}  // namespace scoria::jit
