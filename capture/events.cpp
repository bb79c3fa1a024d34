#include "capture/events.h"

namespace scoria::capture {

constexpr std::array<CountField, sizeof(Counts) / sizeof(uint64_t)> kCountFields = {{
    {"indices", &Counts::indices},
    {"primitives", &Counts::primitives},
    {"clipped", &Counts::clipped},
    {"clipped_not_finite", &Counts::clipped_not_finite},
    {"clipped_zero", &Counts::clipped_zero},
    {"clipped_behind", &Counts::clipped_behind},
    {"clipped_near", &Counts::clipped_near},
    {"clipped_far", &Counts::clipped_far},
    {"clipped_sides", &Counts::clipped_sides},
    {"clipped_distance", &Counts::clipped_distance},
    {"clipped_layer", &Counts::clipped_layer},
    {"culled", &Counts::culled},
    {"culled_front", &Counts::culled_front},
    {"no_coverage", &Counts::no_coverage},
    {"no_coverage_degenerate", &Counts::no_coverage_degenerate},
    {"no_coverage_scissor", &Counts::no_coverage_scissor},
    {"rasterized", &Counts::rasterized},
    {"fragments", &Counts::fragments},
    {"failed_bounds", &Counts::failed_bounds},
    {"failed_stencil", &Counts::failed_stencil},
    {"failed_depth", &Counts::failed_depth},
    {"discarded", &Counts::discarded},
    {"masked", &Counts::masked},
    {"written", &Counts::written},
    {"written_transparent", &Counts::written_transparent},
    {"written_nan", &Counts::written_nan},
    {"changed_color", &Counts::changed_color},
    {"changed_depth", &Counts::changed_depth},
    {"changed_stencil", &Counts::changed_stencil},
}};
static_assert(kCountFields.back().name != nullptr);

}  // namespace scoria::capture
