// Generates a watched routine's calls to its Watch (shader_jit/abi/watch.h), and the data that they pass.
#pragma once

#include <string_view>

#include "shader_jit/abi/watch.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// A Site at the line of `instruction`, which may be ir::kNone.
Site site_of(const ir::Shader& shader, ir::Value instruction, SiteKind kind);
// The Ptr to `site` and its strings, within the routine.
Val store_site(const ir::Shader& shader, ir::Value instruction, const Site& site, std::string_view text = {},
               std::string_view types = {});

// What the Watch has said of one descriptor.
struct DescriptorCheck {
  Val state;  // a U32 DescriptorState; absent without checks
  Val index;  // U32
  ir::Value instruction = ir::kNone;
  const BindingLayout* layout = nullptr;

  Val is(DescriptorState wanted) const { return state == static_cast<uint32_t>(wanted); }
  Val is_faulty() const { return state > static_cast<uint32_t>(DescriptorState::Undefined); }
  // Adds the descriptor to `site`, and returns its variable's name.
  std::string_view describe(const ir::Shader& shader, Site& site) const;
};

// Sets the state of `check`, and returns the Ptr to read its descriptor from. `resources` points to the Resources.
Val resolve_descriptor(const ir::Shader& shader, Val resources, DescriptorCheck& check);

class ProbeEmitter {
 public:
  ProbeEmitter(Val resources, uint32_t lanes, uint32_t rows);

  Val field(size_t offset) const { return probe_ + offset; }
  // A prologue value.
  Val watch_field(size_t offset) const;
  // Values are 32 bits wide. An absent one is 0.
  void set_row(uint32_t row, Val value) const;
  void set_id(uint32_t row, Val value) const;
  // Returns the U64 result.
  Val visit(Val site, Val mask, Val vector, Val scalar = 0u) const;

 private:
  Val words(Val value) const;

  Val resources_;
  uint32_t lanes_;
  Val probe_;
};

}  // namespace scoria::jit
