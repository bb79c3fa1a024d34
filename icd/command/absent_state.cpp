// Setters of state whose feature the device lacks. The only valid value is "off", so there is nothing to record.
// Programs that use shader objects set all state whether or not its extension is enabled, and do not test for null.
#include "icd/base/entry.h"

namespace scoria::icd {

void entry::CmdSetLineStipple(VkCommandBuffer, uint32_t, uint16_t) {}
void entry::CmdSetLineStippleEnableEXT(VkCommandBuffer, VkBool32) {}
void entry::CmdSetConservativeRasterizationModeEXT(VkCommandBuffer, VkConservativeRasterizationModeEXT) {}
void entry::CmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer, float) {}
void entry::CmdSetSampleLocationsEnableEXT(VkCommandBuffer, VkBool32) {}
void entry::CmdSetViewportWScalingEnableNV(VkCommandBuffer, VkBool32) {}
void entry::CmdSetCoverageToColorEnableNV(VkCommandBuffer, VkBool32) {}
void entry::CmdSetCoverageModulationModeNV(VkCommandBuffer, VkCoverageModulationModeNV) {}
void entry::CmdSetCoverageModulationTableEnableNV(VkCommandBuffer, VkBool32) {}
void entry::CmdSetShadingRateImageEnableNV(VkCommandBuffer, VkBool32) {}
void entry::CmdSetRepresentativeFragmentTestEnableNV(VkCommandBuffer, VkBool32) {}

}  // namespace scoria::icd
