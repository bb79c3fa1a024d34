// The exception that carries a failure, with its VkResult, up to the C boundary.
#pragma once

#include <vulkan/vulkan_core.h>

#include <stdexcept>
#include <string>

namespace scoria {

class Error : public std::runtime_error {
 public:
  // `message` is one line for the user.
  Error(VkResult result, const std::string& message) : std::runtime_error(message), result_(result) {}

  VkResult result() const { return result_; }

 private:
  VkResult result_;
};

}  // namespace scoria
