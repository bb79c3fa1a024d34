// An application that asks again and again whether work has ended takes a CPU from that work.
#pragma once

#include "core/common/function_ref.h"
#include "icd/base/object.h"

namespace scoria::icd {

// Call before answering that `subject` is not ready. A thread that has asked about it without a break, while the driver
// could use every CPU, sleeps until `ready()` or for at most a millisecond.
void rest_if_spinning(Device& device, const void* subject, FunctionRef<bool()> ready);

}  // namespace scoria::icd
