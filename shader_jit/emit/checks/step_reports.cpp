// What the Checker has a shader tell its Watch while it is stepped through.
#include <string>

#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {

using ir::ImageArg;
using What = ir::Inspection::Kind;

void Checker::report_step(ir::Value value, const ir::Inspection& inspection, uint32_t number, Val mask) const {
  if (inspection.kind != What::Step) {
    const Val condition = values_->operand(value, 0);
    const Val lanes = !condition.present() ? Val(false) : number != 0 ? condition : ~condition;
    visit(ir::kNone, site(ir::kNone, inspection.kind == What::Guard ? SiteKind::Guard : SiteKind::Unguard), lanes);
    return;
  }
  std::string types;
  for (uint32_t i = 0; i < inspection.types.size(); ++i) {
    const ir::Value operand = shader_.arg(value, i);
    const uint32_t bits = ir::bit_width(shader_.type(operand));
    types += {operand != ir::kNone ? inspection.types[i] : '?', static_cast<char>('0' + bits / 8)};
    if (operand == ir::kNone) continue;
    const Val given = values_->get(operand);
    const Val whole = bits == 1 ? select(given, 1u, 0u)
                                : bitcast(given, bits == 8    ? kU8
                                                 : bits == 16 ? kU16
                                                 : bits == 32 ? kU32
                                                              : kU64);
    probe_.set_row(2 * i, convert(whole, kU32));
    if (bits == 64) probe_.set_row(2 * i + 1, convert(whole >> 32, kU32));
  }
  // Without their lines, most sites are the same, and are stored once.
  probe_.visit(store_site(shader_, ir::kNone, site(ir::kNone, SiteKind::Step), {}, types), without_helpers(mask),
               vector_, number);
}

void Checker::report_output(ir::Value value, uint32_t slot, Val mask) const {
  probe_.set_row(0, values_->operand(value, 1));
  probe_.set_row(1, values_->operand(value, 0));
  const char* const type = shader_.type(shader_.arg(value, 1)) == ir::Type::F32 ? "f4" : "i4";
  probe_.visit(store_site(shader_, ir::kNone, site(ir::kNone, SiteKind::Output), {}, type), without_helpers(mask),
               vector_, slot);
}

void Checker::report_sample(ir::Value value, const ImageAccess& access) const {
  const bool samples = access.sampler.resource != nullptr;
  const Val level = access.op == ir::Op::ImageSample ? sampled_level(access) : samples ? Val() : access[ImageArg::Lod];
  const Val sampler =
      samples
          ? convert(
                convert(access.sampler.address + sampler_offset(*access.sampler.resource, access.sampler.layout), kU64),
                kU32)
          : Val();
  uint32_t row = 0;
  for (const Val& operand :
       {access[ImageArg::X], access[ImageArg::Y], access[ImageArg::Z], access[ImageArg::Layer], access[ImageArg::Dref],
        level, access[ImageArg::OffsetX], access[ImageArg::OffsetY], access[ImageArg::OffsetZ], sampler}) {
    probe_.set_row(row++, operand);
  }
  Site place = access_site(value, SiteKind::Sample);
  if (!samples) place.detail |= Site::kIntegerCoordinates;
  const std::string_view kind = access.op == ir::Op::ImageGather ? "gather" : "";
  probe_.visit(store_site(shader_, ir::kNone, place, kind, access[ImageArg::Dref].present() ? "f4" : ""),
               without_helpers(access.mask), vector_, convert(access.image.address, kU64));
}

}  // namespace scoria::jit
