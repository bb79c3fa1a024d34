// The IR's memory instructions: where each address space lies, and how accesses are kept inside it.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "shader_jit/emit/address_facts.h"
#include "shader_jit/emit/body.h"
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
  AddressSpaces(const ValueTable& values, const Descriptors& descriptors, const Subgroup& subgroup, const Body& body);

  // Ptr values for the parts that the routine calls.
  Val shared_memory();
  Val private_memory() const { return private_.base(); }

  // A Load, Store or Atomic. `buffer` is that of its descriptor, if it has one.
  Results emit(ir::Value instruction, const BufferRange& buffer, Val mask);
  // A Load at a uniform offset of a read-only buffer that the prologue knows. Loads that differ only by constants, as
  // the members of one structure do, share one check.
  std::optional<Results> load_fields(ir::Value instruction, const BufferRange& buffer);

 private:
  void find_fields(ir::RegionId region, std::map<std::pair<ir::Value, ir::Value>, uint32_t>& visible);
  void place_shared(MemoryAccess& access, ir::Value instruction);
  void place_physical(MemoryAccess& access, ir::Value instruction) const;
  Results access_private(ir::Value instruction, Val mask) const;

  // The bytes from a common offset.
  struct Fields {
    uint32_t begin = 0;
    uint32_t end = 0;
    Val address;  // of `begin`, from the first of the loads on
  };

  const ValueTable& values_;
  const ir::Shader& shader_;
  const Descriptors& descriptors_;
  AddressFacts facts_;
  PrivateMemory private_;
  Val task_payload_;
  Val shared_;
  std::vector<Fields> fields_;
  std::unordered_map<ir::Value, uint32_t> fields_of_;  // by Load
};

}  // namespace scoria::jit
