#include "icd/base/object.h"

#include <vulkan/vk_icd.h>

#include "icd/base/annotations.h"
#include "icd/base/observer.h"

namespace scoria::icd {

Object::Object() : loader_data_(ICD_LOADER_MAGIC) {}

Object::~Object() { tell_observers(&ObjectObserver::destroyed, *this); }

Annotations& Object::annotations() {
  if (!annotations_) annotations_ = std::make_unique<Annotations>();
  return *annotations_;
}

}  // namespace scoria::icd
