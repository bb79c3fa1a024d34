// What a file that defines entry points includes. A definition that starts a line, such as
//
//   VkResult entry::CreateEvent(VkDevice device, const VkEventCreateInfo* info, ...) { ... }
//
// is found by the generator and published under all of that command's names. Define the core name where there is one.
// It may throw Error or std::bad_alloc: the caller gets the VkResult, from vkEndCommandBuffer after a vkCmd*.
#pragma once

#include "core/common/error.h"
#include "icd/base/chain.h"
#include "icd/base/enumeration.h"
#include "icd/base/object.h"
#include "icd/generated/entry_points.h"
