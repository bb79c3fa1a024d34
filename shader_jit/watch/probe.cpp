#include "shader_jit/watch/probe.h"

#include <string>
#include <type_traits>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

Val bound_sets(Val resources) {
  return entry_value([&] { return load_invariant(kPtr, resources + offsetof(Resources, sets)); });
}

Val read_watch(Val resources, size_t offset) {
  const Val sets = bound_sets(resources);
  return entry_value(
      [&] { return load_invariant(kPtr, load_invariant(kPtr, sets + offsetof(BoundSets, watch)) + offset); });
}

}  // namespace

Site site_of(const ir::Shader& shader, ir::Value instruction, SiteKind kind) {
  Site site;
  site.shader = shader.watching.shader;
  site.stage = shader.reflection.stage;
  site.line = shader.lines[shader[instruction].line].line;
  site.kind = kind;
  return site;
}

Val store_site(const ir::Shader& shader, ir::Value instruction, const Site& site, std::string_view text,
               std::string_view types) {
  static_assert(std::has_unique_object_representations_v<Site>);
  const uint32_t line = shader[instruction].line;
  const bool has_file = line != 0 && shader.lines[line].file != ir::SourceLine::kNoFile;
  std::string bytes(reinterpret_cast<const char*>(&site), sizeof site);
  for (const std::string_view part :
       {has_file ? shader.files[shader.lines[line].file] : std::string_view(), text, types}) {
    bytes.append(part).push_back('\0');
  }
  return constant_memory(bytes.data(), bytes.size());
}

std::string_view DescriptorCheck::describe(const ir::Shader& shader, Site& site) const {
  const ir::Resource& resource = shader.reflection.resources[shader[instruction].imm];
  site.set = resource.set;
  site.binding = *layout;
  site.resource = static_cast<uint8_t>(resource.kind);
  return shader.watching.resource_names[shader[instruction].imm];
}

Val resolve_descriptor(const ir::Shader& shader, Val resources, DescriptorCheck& check) {
  Site site = site_of(shader, ir::kNone, SiteKind::Descriptor);
  check.describe(shader, site);
  const Val tagged = call(kU64, read_watch(resources, offsetof(Watch, resolve)),
                          {bound_sets(resources), store_site(shader, ir::kNone, site), check.index});
  check.state = convert(tagged >> kDescriptorStateShift, kU32);
  return convert(tagged & ((uint64_t{1} << kDescriptorStateShift) - 1), kPtr);
}

ProbeEmitter::ProbeEmitter(Val resources, uint32_t lanes, uint32_t rows) : resources_(resources), lanes_(lanes) {
  const Val sets = bound_sets(resources);
  at_entry([&] {
    probe_ = stack_memory(sizeof(Probe) + rows * sizeof(Probe::Row));
    store(field(offsetof(Probe, sets)), sets);
    store(field(offsetof(Probe, lanes)), constant(kU32, lanes));
  });
}

Val ProbeEmitter::watch_field(size_t offset) const { return read_watch(resources_, offset); }

Val ProbeEmitter::words(Val value) const {
  return broadcast(value.present() ? bitcast(value, kU32) : zero(kU32), lanes_);
}

void ProbeEmitter::set_row(uint32_t row, Val value) const {
  store(field(sizeof(Probe) + row * sizeof(Probe::Row)), words(value));
}

void ProbeEmitter::set_id(uint32_t row, Val value) const {
  store(field(offsetof(Probe, ids) + row * sizeof(Probe::Row)), words(value));
}

Val ProbeEmitter::visit(Val site, Val mask, Val vector, Val scalar) const {
  const Val lanes = convert(mask_bits(broadcast(mask, lanes_)), kU64);
  return call(kU64, watch_field(offsetof(Watch, visit)),
              {probe_, site, lanes, as_unsigned(vector), convert(as_unsigned(scalar), kU64)});
}

}  // namespace scoria::jit
