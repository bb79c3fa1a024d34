// Cuts the fragments of a pass into the three tables of the report, which have the same rows in the same pieces:
//   places   x, y, layer (2 bytes each), sample, fate, flags (1 each), instance, primitive (4 each)
//   results  for each attachment, a Source and a texel
//   values   the depth, and the output for each colour attachment
// Most fragments change nothing or are the last at their sample, so their texels need not be stored again.
#pragma once

#include "tools/report/page_data.h"

namespace scoria::tools {

enum class Source : uint8_t { Texel, Unchanged, EndOfPass };

struct FragmentTables {
  Pieces places;
  Pieces results;
  Pieces values;
};

// By the id of each draw. A draw that takes more than `most_for_values` in the capture gets no values.
std::map<uint32_t, FragmentTables> split_fragments(const capture::Capture& capture, const capture::Pass& pass,
                                                   uint64_t most_for_values, PageData& data);

}  // namespace scoria::tools
