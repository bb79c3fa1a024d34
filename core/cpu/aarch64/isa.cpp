#include "core/cpu/isa.h"

#include <sys/auxv.h>

namespace scoria {
namespace {

bool has_all(unsigned long capabilities) { return (getauxval(AT_HWCAP) & capabilities) == capabilities; }

}  // namespace

bool cpu_is_supported() { return has_all(HWCAP_FP | HWCAP_ASIMD); }

Isa cpu_isa() { return has_all(HWCAP_FPHP | HWCAP_ASIMDHP | HWCAP_ASIMDDP | HWCAP_ATOMICS) ? Isa::Armv82 : Isa::Armv8; }

CpuFeatures features_of(Isa isa) {
  return {.fused_multiply_add = true,
          .half_conversions = true,
          .half_arithmetic = isa == Isa::Armv82,
          .dot_products = isa == Isa::Armv82,
          .number_extrema = true,
          .table_registers = 4,
          .runs_vector_code = true};
}

bool has_fast_gathers() { return false; }

const char* isa_name(Isa isa) { return isa == Isa::Armv82 ? "armv8.2" : "armv8"; }

}  // namespace scoria
