// The x86 instructions that generated code names.
#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

// By Packed, for registers of 128, 256 and 512 bits.
constexpr const char* kIntrinsics[][3] = {
    {nullptr, "llvm.x86.avx.min.ps.256", nullptr},
    {nullptr, "llvm.x86.avx.max.ps.256", nullptr},
    {"llvm.x86.sse2.pmulh.w", "llvm.x86.avx2.pmulh.w", "llvm.x86.avx512.pmulh.w.512"},
    {"llvm.x86.sse2.pmulhu.w", "llvm.x86.avx2.pmulhu.w", "llvm.x86.avx512.pmulhu.w.512"},
    {"llvm.x86.ssse3.pmadd.ub.sw.128", "llvm.x86.avx2.pmadd.ub.sw", "llvm.x86.avx512.pmaddubs.w.512"},
    {"llvm.x86.sse2.pmadd.wd", "llvm.x86.avx2.pmadd.wd", "llvm.x86.avx512.pmaddw.d.512"},
    {nullptr, nullptr, nullptr},
    {nullptr, nullptr, nullptr},
    {"llvm.x86.sse2.cvttps2dq", "llvm.x86.avx.cvtt.ps2dq.256", "llvm.x86.avx512.mask.cvttps2dq.512"},
    {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", "llvm.x86.avx512.mask.cvtps2dq.512"},
    {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", "llvm.x86.avx512.mask.cvtps2dq.512"},
    {"llvm.x86.sse2.packsswb.128", "llvm.x86.avx2.packsswb", "llvm.x86.avx512.packsswb.512"},
    {"llvm.x86.sse2.packuswb.128", "llvm.x86.avx2.packuswb", "llvm.x86.avx512.packuswb.512"},
    {"llvm.x86.sse2.packssdw.128", "llvm.x86.avx2.packssdw", "llvm.x86.avx512.packssdw.512"},
    {"llvm.x86.sse41.packusdw", "llvm.x86.avx2.packusdw", "llvm.x86.avx512.packusdw.512"},
    {nullptr, "llvm.x86.avx2.permd", "llvm.x86.avx512.permvar.si.512"},
    {nullptr, nullptr, "llvm.x86.avx512.vpermi2var.d.512"},
};
static_assert(std::size(kIntrinsics) == static_cast<size_t>(Packed::PermutePair) + 1);

}  // namespace

Val packed_instruction(Packed operation, Type result, std::span<const Val> operands) {
  const char* const name = kIntrinsics[static_cast<size_t>(operation)][result.bytes() / 32];
  require(name != nullptr, "a packed operation of another width");
  LLVMValueRef a = raw(operands[0]);
  if (operands.size() == 3) return wrap(intrinsic(name, {}, {a, raw(operands[1]), raw(operands[2])}), result);
  if (operands.size() == 2) return wrap(intrinsic(name, {}, {a, raw(operands[1])}), result);
  if (result.bytes() < 64) return wrap(intrinsic(name, {}, {a}), result);
  // The widest conversions exist only with a mask and a rounding mode.
  constexpr int kCurrentRounding = 4;
  return wrap(intrinsic(name, {}, {a, raw(zero(result)), raw(uint16_t{0xffff}), raw(kCurrentRounding)}), result);
}

void wait_for_earlier_instructions() { intrinsic("llvm.x86.sse2.lfence", {}, {}); }

}  // namespace scoria::jit
