// Reads the bytes of a buffer by a shader's type for it. The report's page does the same, from the same description:
//   a scalar or vector  {letter, bytes, components, step}, with the letters of jit::Site::types()
//   an array or matrix  {count, stride, element}, where a count of 0 runs to the end
//   a structure         {members: [{name, offset, type}]}
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "capture/container.h"
#include "core/common/function_ref.h"
#include "core/format/format.h"
#include "tools/output.h"

namespace scoria::tools {

// One scalar or vector.
struct Member {
  const std::string& path;
  const Json& type;
  uint64_t offset;
};

struct MemberWalk {
  uint64_t size;   // of the bytes
  uint64_t first;  // these two choose the elements of an array that runs to the end
  uint64_t count;
  // Whether to look into the bytes from an offset up to another.
  FunctionRef<bool(uint64_t begin, uint64_t end)> wants;
  // Returns whether to go on.
  FunctionRef<bool(const Member&)> visit;
};

// Where there is no type, the bytes are words. Returns whether it came to the end.
bool walk_members(const Json& type, const MemberWalk& walk);

// A list, with null for what lies past the bytes.
Json values_of(const Member& member, capture::ByteSpan bytes);
Json number_to_json(char letter, uint32_t bytes, uint64_t bits);
// The channels that the format has.
Json texel_to_json(const FormatInfo& format, const uint8_t* texel);

// Such as "0.5" or "(1, 2, ?)".
std::string text_of(const Json& value, int digits = 6);

}  // namespace scoria::tools
