// Setters of state whose feature the device lacks. No valid value can change a draw, so none is recorded.
// Programs that use shader objects set all state whether or not its extension is enabled, and do not test for null.
#include "icd/base/entry.h"

namespace scoria::icd {

void entry::CmdSetCoverageModulationModeNV(VkCommandBuffer, VkCoverageModulationModeNV) {}
void entry::CmdSetCoverageModulationTableEnableNV(VkCommandBuffer, VkBool32) {}
void entry::CmdSetCoverageModulationTableNV(VkCommandBuffer, uint32_t, const float*) {}
void entry::CmdSetCoverageReductionModeNV(VkCommandBuffer, VkCoverageReductionModeNV) {}
void entry::CmdSetShadingRateImageEnableNV(VkCommandBuffer, VkBool32) {}

}  // namespace scoria::icd
