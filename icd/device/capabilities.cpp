#include "icd/device/capabilities.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <string>
#include <string_view>

#include "core/base/active_isa.h"
#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/common/error.h"
#include "core/os/host_pages.h"
#include "core/os/memory_file.h"
#include "icd/base/enumeration.h"
#include "icd/device/heap.h"
#include "icd/device/heap_samplers.h"
#include "icd/device/limits.h"
#include "mesh/mesh_draw.h"
#include "pipeline/tessellation/tessellator.h"
#include "rasterizer/rate_image.h"
#include "ray_tracing/launch.h"
#include "ray_tracing/structure.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/heap_mapping.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/tessellation.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/shader.h"

namespace scoria::icd {
namespace {

constexpr uint32_t kDriverVersion =
    VK_MAKE_API_VERSION(0, SCORIA_VERSION_MAJOR, SCORIA_VERSION_MINOR, SCORIA_VERSION_PATCH);
constexpr uint32_t kMaxComponents = jit::kMaxLocations * 4;
constexpr VkSampleCountFlags kSampleCounts = 2 * jit::kMaxSamples - 1;
constexpr VkResolveModeFlags kStencilResolveModes =
    VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
constexpr VkShaderStageFlags kStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT |
                                       VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
constexpr VkSubgroupFeatureFlags kSubgroupOperations =
    VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT | VK_SUBGROUP_FEATURE_ARITHMETIC_BIT |
    VK_SUBGROUP_FEATURE_BALLOT_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
    VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT | VK_SUBGROUP_FEATURE_ROTATE_BIT |
    VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_PARTITIONED_BIT_EXT;

std::string version_text() {
  return std::to_string(SCORIA_VERSION_MAJOR) + "." + std::to_string(SCORIA_VERSION_MINOR) + "." +
         std::to_string(SCORIA_VERSION_PATCH);
}

// Vulkan requires 1 GiB however small the heap is. An allocation within the limit may still find no room.
uint64_t max_allocation_bytes() { return std::clamp(heap_size(), uint64_t{1} << 30, uint64_t{1} << 32); }

std::string device_name() { return std::string("Scoria (") + isa_name(active_isa()) + ")"; }

Hash128 uuid_of(std::string_view subject) { return Hasher().add_string("Scoria").add_string(subject).finish(); }

// A layout never changes where texels lie, so the host can copy in any of them.
uint32_t list_host_copy_layouts(uint32_t capacity, VkImageLayout* layouts) {
  static constexpr VkImageLayout kLayouts[] = {
      VK_IMAGE_LAYOUT_GENERAL,
      VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
      VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
      VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
      VK_IMAGE_LAYOUT_PREINITIALIZED,
      VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
      VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR,
      VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT,
      VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT,
  };
  enumerate(kLayouts, &capacity, layouts);
  return capacity;
}

template <typename Target, typename Value>
void assign(Target& target, const Value& value) {
  target = static_cast<Target>(value);
}

template <size_t kSize>
void assign(char (&target)[kSize], const std::string& text) {
  std::memset(target, 0, kSize);
  text.copy(target, kSize - 1);
}

void assign(uint8_t (&target)[VK_UUID_SIZE], const Hash128& hash) { std::memcpy(target, &hash, VK_UUID_SIZE); }

bool is_available(const VkExtensionProperties& extension) {
  const std::string_view name = extension.extensionName;
  return (name != VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME &&
          name != VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME) ||
         can_make_dma_buffers();
}

// A structure that holds only VkBool32 members after its sType and pNext.
struct FeatureStructure {
  VkStructureType type;
  const char* name;
  bool offered;  // by a version or an extension
  uint32_t count;
  uint64_t supported;      // a bit for each member
  std::string_view names;  // separated by spaces

  bool supports(uint32_t member) const { return ((supported >> member) & 1) != 0; }
};

#include "icd/generated/capabilities.inc"

const FeatureStructure* find_feature_structure(VkStructureType type) {
  const auto* found = std::ranges::find(kFeatureStructures, type, &FeatureStructure::type);
  return found == std::end(kFeatureStructures) ? nullptr : found;
}

void check_members(const FeatureStructure& structure, const void* members) {
  std::string_view names = structure.names;
  for (uint32_t i = 0; i < structure.count; ++i) {
    const size_t end = names.find(' ');
    if (static_cast<const VkBool32*>(members)[i] && !structure.supports(i)) {
      const std::string feature = "the feature " + std::string(names.substr(0, end)) + " of " + structure.name;
      if (structure.offered) throw Error(VK_ERROR_FEATURE_NOT_PRESENT, feature + " is not supported");
      // A driver must skip the structures of extensions that it lacks ("Extending Structures").
      log_message(settings().check ? LogLevel::Warn : LogLevel::Info, "%s is ignored, as its extension is not offered",
                  feature.c_str());
    }
    names.remove_prefix(end + 1);
  }
}

}  // namespace

std::span<const VkExtensionProperties> instance_extensions() { return kInstanceExtensions; }

std::span<const VkExtensionProperties> device_extensions() { return kDeviceExtensions; }

std::vector<VkExtensionProperties> available_device_extensions() {
  std::vector<VkExtensionProperties> available;
  std::ranges::copy_if(kDeviceExtensions, std::back_inserter(available), is_available);
  return available;
}

std::vector<bool> select_extensions(std::span<const VkExtensionProperties> offered,
                                    std::span<const char* const> names) {
  std::vector<bool> selected(offered.size());
  for (const std::string_view name : names) {
    const auto found = std::ranges::find_if(offered, [&](const auto& item) { return name == item.extensionName; });
    if (found == offered.end() || !is_available(*found)) {
      throw Error(VK_ERROR_EXTENSION_NOT_PRESENT, "the extension " + std::string(name) + " is not supported");
    }
    selected[static_cast<size_t>(found - offered.begin())] = true;
  }
  return selected;
}

Hash128 driver_uuid() { return uuid_of("driver " + version_text()); }

void fill_features(VkPhysicalDeviceFeatures2& features) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(&features); link; link = link->pNext) {
    const FeatureStructure* structure = find_feature_structure(link->sType);
    if (!structure) continue;
    auto* members = reinterpret_cast<VkBool32*>(link + 1);
    for (uint32_t i = 0; i < structure->count; ++i) members[i] = structure->supports(i);
  }
}

void fill_properties(VkPhysicalDeviceProperties2& properties) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(&properties); link; link = link->pNext) {
    fill_property_structure(*link);
  }
}

void check_features(const VkDeviceCreateInfo& info) {
  if (info.pEnabledFeatures) {
    check_members(*find_feature_structure(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2), info.pEnabledFeatures);
  }
  for (const auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link; link = link->pNext) {
    if (const FeatureStructure* structure = find_feature_structure(link->sType)) check_members(*structure, link + 1);
  }
}

}  // namespace scoria::icd
