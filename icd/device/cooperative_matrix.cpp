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
};

}  // namespace

VkResult entry::GetPhysicalDeviceCooperativeMatrixPropertiesKHR(VkPhysicalDevice, uint32_t* count,
                                                                VkCooperativeMatrixPropertiesKHR* properties) {
  return enumerate(kProducts, count, properties, [](const Product& product, VkCooperativeMatrixPropertiesKHR& out) {
    out.MSize = out.NSize = out.KSize = kSide;
    out.AType = out.BType = product.factors;
    out.CType = out.ResultType = product.sums;
    out.saturatingAccumulation = product.saturates;
    out.scope = VK_SCOPE_SUBGROUP_KHR;
  });
}

}  // namespace scoria::icd
