// Events to and from JSON, through one list of each event's fields.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "capture/events.h"

namespace scoria::capture {

using Json = nlohmann::ordered_json;

enum class Defaults : uint8_t { Keep, Omit };

Json to_json(const Event& event, Defaults defaults);
Json fields_to_json(const Fields& fields);
// The shortest number that reads back as `value`, or "nan", "inf" or "-inf".
Json float_to_json(float value);

// As a capture stores it. Bytes that are not UTF-8 become U+FFFD.
std::string encode_event(const Event& event);
// Throws FormatError if the text is not an event, or a field that this release knows has the wrong type or range.
Event decode_event(std::string_view text);

}  // namespace scoria::capture
