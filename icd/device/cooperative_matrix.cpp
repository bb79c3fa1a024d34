// The matrix products that the device offers. One size serves every subgroup size.
#include "icd/base/entry.h"
#include "icd/base/enumeration.h"

namespace scoria::icd {
namespace {

constexpr uint32_t kSide = 16;

struct Product {
  VkComponentTypeKHR factors;
  VkComponentTypeKHR sums;
  VkBool32 saturates;
};

constexpr Product kProducts[] = {
    {VK_COMPONENT_TYPE_FLOAT16_KHR, VK_COMPONENT_TYPE_FLOAT16_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_FLOAT16_KHR, VK_COMPONENT_TYPE_FLOAT32_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_FLOAT32_KHR, VK_COMPONENT_TYPE_FLOAT32_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_UINT8_KHR, VK_COMPONENT_TYPE_UINT32_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_SINT8_KHR, VK_COMPONENT_TYPE_SINT32_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_UINT8_KHR, VK_COMPONENT_TYPE_UINT32_KHR, VK_TRUE},
    {VK_COMPONENT_TYPE_SINT8_KHR, VK_COMPONENT_TYPE_SINT32_KHR, VK_TRUE},
    {VK_COMPONENT_TYPE_BFLOAT16_KHR, VK_COMPONENT_TYPE_FLOAT32_KHR, VK_FALSE},
    {VK_COMPONENT_TYPE_BFLOAT16_KHR, VK_COMPONENT_TYPE_BFLOAT16_KHR, VK_FALSE},
};

template <typename Properties>
void describe(const Product& product, Properties& out) {
  out.AType = out.BType = product.factors;
  out.CType = out.ResultType = product.sums;
  out.saturatingAccumulation = product.saturates;
  out.scope = VK_SCOPE_SUBGROUP_KHR;
}

}  // namespace

VkResult entry::GetPhysicalDeviceCooperativeMatrixPropertiesKHR(VkPhysicalDevice, uint32_t* count,
                                                                VkCooperativeMatrixPropertiesKHR* properties) {
  return enumerate(kProducts, count, properties, [](const Product& product, VkCooperativeMatrixPropertiesKHR& out) {
    out.MSize = out.NSize = out.KSize = kSide;
    describe(product, out);
  });
}

VkResult entry::GetPhysicalDeviceCooperativeMatrixFlexibleDimensionsPropertiesNV(
    VkPhysicalDevice, uint32_t* count, VkCooperativeMatrixFlexibleDimensionsPropertiesNV* properties) {
  return enumerate(kProducts, count, properties, [](const Product& product, auto& out) {
    out.MGranularity = out.NGranularity = out.KGranularity = kSide;
    out.workgroupInvocations = 0;
    describe(product, out);
  });
}

}  // namespace scoria::icd
