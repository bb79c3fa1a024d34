// A shader as the other rooms see it: made once from SPIR-V, and compiled into one routine for each state it meets.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "shader_jit/abi/callable.h"
#include "shader_jit/abi/heap_mapping.h"
#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/abi/shader_info.h"
#include "shader_jit/abi/stepping.h"
#include "shader_jit/abi/tessellation.h"

namespace scoria::jit {

class CodeStore;  // the machine code behind a VkPipelineCache
struct FragmentKey;
struct GeometryKey;
struct MeshKey;
struct VertexKey;

// The subgroup sizes that a shader may require. SCORIA_SUBGROUP_SIZE leaves only its own.
struct SubgroupSizes {
  uint32_t standard = 0;
  uint32_t min = 0;
  uint32_t max = 0;
};
SubgroupSizes subgroup_sizes();

struct ShaderSource {
  std::span<const uint32_t> spirv;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  const char* entry_point = "main";
  const VkSpecializationInfo* specialization = nullptr;
  std::span<const SetLayout* const> set_layouts;  // null for a set that is not given
  std::shared_ptr<CodeStore> store;               // optional: searched for, and given, this shader's routines
  uint32_t subgroup_size = 0;                     // a required one, or 0 for the default
  bool view_index_is_device_index = false;
  HeapUse heaps = {};  // if enabled, in place of `set_layouts`
  Stepping stepping = Stepping::Off;
};

// ShaderInfo::id of the shader that it makes.
uint32_t id_of(const ShaderSource& source);

// Says that the work that follows is waited for apart from the work before.
void begin_submit();

// One variant's machine code. It is named cheaply and compiled later, so that several can be compiled in parallel.
class Routine {
 public:
  virtual ~Routine() = default;

  virtual bool ready() const = 0;
  // Takes the code from a cache, or makes it ready to be interpreted until it has done enough work. Safe to call from
  // several threads, and again. Throws Error.
  virtual void prepare() = 0;
  // The same, but it and its parts are machine code from their first calls.
  virtual void compile() { prepare(); }
  virtual bool is_compiled() const { return true; }
  // For the second routine of a hot `model`: compiles all that the model is busy in, without the caller waiting. The
  // routine is ready after that.
  virtual void compile_to_replace(const Routine& /*model*/) { compile(); }

  // Its assembly, and that of its parts. It is compiled anew for this. Throws Error.
  virtual std::string assembly() const { return {}; }

  // Once ready: something to call like the function type of its stage's ABI header.
  template <typename Function>
  auto entry() const {
    return [code = entry_]<typename Args>(Args* args) {
      static_assert(std::is_invocable_v<Function, Args*>);
      (*code)(args);
    };
  }

  // Counts the work that the routine has done: whole blocks for a fragment routine, and microseconds for a compute one.
  void add_heat(uint64_t amount) { heat_.fetch_add(amount, std::memory_order_relaxed); }
  // Whether that work is likely to repay compiling a more special routine.
  bool is_hot() const { return heat_.load(std::memory_order_relaxed) >= hot_at_; }

 protected:
  Callable* entry_ = nullptr;
  uint64_t hot_at_ = UINT64_MAX;

 private:
  std::atomic<uint64_t> heat_ = 0;
};

// All members are thread-safe. A routine lives as long as its shader. Each *_routine() reads the bound image and
// sampler descriptors, to specialise on their state.
class Shader {
 public:
  // Throws Error, naming the stage and the instruction, if the module is malformed or unsupported.
  static std::shared_ptr<Shader> create(const ShaderSource& source);
  virtual ~Shader() = default;

  virtual const ShaderInfo& info() const = 0;
  // Whether other descriptors can call for another routine.
  virtual bool specialises_on_descriptors() const = 0;

  // The IR, as text.
  virtual std::string listing() const = 0;

  // Has one of its routines compiled in the background, if the shader is not used soon and the machine is idle. It is
  // one for unbound sets, whose code suits any images, and serves all of them until they are hot.
  virtual void anticipate(Routine& routine) = 0;

  // Whether a dispatch is known to give the same bits in any order of its workgroups. Only with SCORIA_DETERMINISTIC.
  virtual bool workgroups_commute(const Resources& resources, std::array<uint32_t, 3> base,
                                  std::array<uint32_t, 3> count) const = 0;

  virtual Routine& vertex_routine(const VertexKey& key, const BoundSets& sets) = 0;
  virtual Routine& tess_control_routine(const TessControlKey& key, const BoundSets& sets) = 0;
  virtual Routine& tess_evaluation_routine(const TessEvaluationKey& key, const BoundSets& sets) = 0;
  virtual Routine& geometry_routine(const GeometryKey& key, const BoundSets& sets) = 0;
  virtual Routine& task_routine(const BoundSets& sets) = 0;
  virtual Routine& mesh_routine(const MeshKey& key, const BoundSets& sets) = 0;
  virtual Routine& cluster_culling_routine(const BoundSets& sets) = 0;
  virtual Routine& fragment_routine(const FragmentKey& key, const BoundSets& sets) = 0;
  // The second routine is for when the first is hot.
  virtual Routine& compute_routine(const BoundSets& sets, bool second = false) = 0;
  // For any of the ray-tracing stages.
  virtual Routine& ray_routine(const BoundSets& sets) = 0;
};

}  // namespace scoria::jit
