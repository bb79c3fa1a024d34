// The views of one image that descriptor heaps refer to, which have no handle.
#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>

#include "core/base/hash.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {

class ViewCache {
 public:
  // Equal descriptions share one view. Thread-safe.
  const ImageView& obtain(const VkImageViewCreateInfo& info);

 private:
  std::mutex mutex_;
  std::unordered_map<Hash128, std::unique_ptr<ImageView>> views_;
};

}  // namespace scoria::icd
