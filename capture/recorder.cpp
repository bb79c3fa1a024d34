#include "capture/recorder.h"

#include <algorithm>
#include <cstring>

#include "capture/draw_tap.h"
#include "capture/session.h"
#include "capture/shader_catalogue.h"
#include "capture/state_fields.h"
#include "core/format/texel_codec.h"
#include "pipeline/pass.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

// These keep an event within a record, whatever the program names things.
constexpr size_t kMaxNameBytes = 1024;
constexpr size_t kMaxLabels = 64;

std::string shortened(std::string name) {
  name.resize(std::min(name.size(), kMaxNameBytes));
  return name;
}

std::vector<std::string> shortened(std::vector<std::string> labels) {
  labels.resize(std::min(labels.size(), kMaxLabels));
  for (std::string& label : labels) label = shortened(std::move(label));
  return labels;
}

PackedTexel pack_clear_value(const Plane& plane, const VkClearValue& value) {
  const VkFormat format = plane.attachment->surface.format;
  if (plane.is_color()) return pack_color(format, value.color);
  if (plane.target == kDepthTarget) return pack_depth(format, value.depthStencil.depth);
  return pack_stencil(value.depthStencil.stencil);
}

std::vector<float> clear_numbers(const Plane& plane) {
  const VkClearValue& value = plane.attachment->clear;
  if (plane.target == kDepthTarget) return {value.depthStencil.depth};
  if (plane.target == kStencilTarget) return {static_cast<float>(value.depthStencil.stencil & 0xff)};
  const NumericType type = format_info(plane.attachment->surface.format).type;
  if (type == NumericType::Uint) return {value.color.uint32, value.color.uint32 + 4};
  if (type == NumericType::Sint) return {value.color.int32, value.color.int32 + 4};
  return {value.color.float32, value.color.float32 + 4};
}

bool is_cleared_by(const Plane& plane, const VkClearAttachment& clear) {
  if (plane.is_color())
    return (clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) != 0 && plane.target == clear.colorAttachment;
  return (clear.aspectMask &
          (plane.target == kDepthTarget ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT)) != 0;
}

Box intersection(const Box& box, const VkRect2D& rect) {
  const int64_t starts[] = {rect.offset.x, rect.offset.y};
  const int64_t sizes[] = {rect.extent.width, rect.extent.height};
  Box result{};
  for (int axis = 0; axis < 2; ++axis) {
    const int64_t first = std::max<int64_t>(box[axis], starts[axis]);
    const int64_t end = std::min<int64_t>(box[axis] + box[axis + 2], starts[axis] + sizes[axis]);
    if (end <= first) return {};
    result[axis] = static_cast<uint32_t>(first);
    result[axis + 2] = static_cast<uint32_t>(end - first);
  }
  return result;
}

DrawTraits traits_of(const pipeline::GraphicsState& state) {
  DrawTraits traits;
  std::ranges::copy(state.blend.locations, traits.locations.begin());
  const jit::ShaderInfo* shader = state.shaders.fragment != nullptr ? &state.shaders.fragment->info() : nullptr;
  // The checks would count their findings again.
  traits.repeatable = shader == nullptr || !(shader->side_effects || settings().check);
  traits.shades_hidden =
      shader != nullptr && traits.repeatable && !shader->early_fragment_tests && !shader->reads_attachments;
  return traits;
}

class QueueRecorder final : public Recorder {
 public:
  QueueRecorder(Session& session, pipeline::Context& context) : session_(session), context_(context) {}

  bool begin_submit() override {
    const std::optional<Origin> origin = session_.begin_submit();
    origin_ = origin.value_or(Origin());
    return origin.has_value();
  }

  void begin_rendering(const raster::RenderTargets& targets, const AttachmentNames& names, Identity identity) override {
    static constexpr const char* kLoads[] = {"LOAD", "CLEAR", "DONT_CARE"};
    layout_.reset();
    if (!session_.writer().accepts(Content::Events)) return context_.begin_rendering(targets);
    targets_ = targets;
    targets_.tap = &tap_;
    context_.begin_rendering(targets_);
    targets_ = context_.pass().targets();
    context_.flush();  // does the load operations
    const PassLayout& layout = layout_.emplace(targets_);
    tap_.begin_pass(session_.writer(), layout);
    state_ = 0;

    PassBegin pass{0, origin_with(identity), layout.area, layout.layers, targets.view_mask};
    for (const Plane& plane : layout.planes) {
      const raster::Attachment& attachment = *plane.attachment;
      pass.attachments.push_back({plane.slot(), shortened(names[plane.target]),
                                  kLoads[static_cast<int>(attachment.load)], attachment.store ? "STORE" : "DONT_CARE",
                                  attachment.load == raster::Load::Clear ? clear_numbers(plane) : std::vector<float>(),
                                  image_of(plane)});
    }
    pass.fragment_columns = layout.fragment_columns();
    pass.shape_columns = PassLayout::shape_columns();
    pass_ = session_.add(std::move(pass));
  }

  void draw(Identity identity, const pipeline::GraphicsState& state, const pipeline::Draw& draw,
            FunctionRef<void()> run) override {
    record_draw(std::move(identity), state, describe_parameters(draw, state.index_buffer),
                uint64_t{draw.count} * draw.instance_count, run);
  }

  void draw(Identity identity, const pipeline::GraphicsState& state, const mesh::GroupDraw& draw,
            FunctionRef<void()> run) override {
    record_draw(std::move(identity), state, describe_parameters(draw), 0, run);
  }

  void clear_attachment(Identity identity, const VkClearAttachment& attachment, const VkClearRect& rect) override {
    context_.clear_attachment(attachment, rect);
    if (!layout_) return;
    Clear clear{pass_, 0, shortened(std::move(identity.labels)), intersection(layout_->area, rect.rect)};
    for (uint32_t layer = 0; layer < layout_->layers; ++layer) {
      const bool named = targets_.view_mask != 0
                             ? (targets_.view_mask >> layer & 1) != 0
                             : layer >= rect.baseArrayLayer && layer - rect.baseArrayLayer < rect.layerCount;
      if (named) clear.layers.push_back(layer);
    }
    for (const Plane& plane : layout_->planes) {
      if (!is_cleared_by(plane, attachment)) continue;
      clear.attachment = static_cast<uint32_t>(&plane - layout_->planes.data());
      const PackedTexel texel = pack_clear_value(plane, attachment.clearValue);
      const auto* bytes = reinterpret_cast<const uint8_t*>(texel.bytes.data());
      clear.texel.assign(bytes, bytes + plane.texel_bytes);
      session_.writer().add(clear);
    }
    context_.flush();
  }

  void end_rendering() override {
    context_.end_rendering();
    if (!layout_) return;
    PassEnd end{pass_};
    for (const Plane& plane : layout_->planes) end.after.push_back(image_of(plane));
    session_.writer().add(std::move(end));
    layout_.reset();
  }

  void dispatch(Identity identity, jit::Shader& shader, const pipeline::Bindings& bindings,
                const pipeline::Dispatch& dispatch, FunctionRef<void()> run) override {
    shader.compute_routine(bindings.sets).compile();  // not part of its time
    const uint64_t time_ns = time_of(run).count();

    session_.writer().add(Dispatch{origin_with(identity),
                                   identity.command,
                                   identity.place,
                                   shortened(identity.pipeline),
                                   {shader_id(session_, shader)},
                                   describe_parameters(dispatch),
                                   time_ns});
  }

  void other_work(Identity identity, std::span<jit::Shader* const> shaders,
                  std::span<const std::pair<const char*, uint64_t>> parameters, FunctionRef<void()> run) override {
    Dispatch event = {origin_with(identity), identity.command, identity.place,
                      shaders.empty() ? "" : shortened(identity.pipeline)};
    event.time_ns = time_of(run).count();
    for (jit::Shader* shader : shaders) event.shaders.push_back(shader_id(session_, *shader));
    for (const auto& [name, value] : parameters) event.parameters.push_back({name, static_cast<int64_t>(value)});
    session_.writer().add(std::move(event));
  }

  void abandon(const std::string& place) override {
    layout_.reset();
    session_.writer().add(Note{"device-lost", "the device was lost in or after " + place});
  }

 private:
  Origin origin_with(const Identity& identity) const {
    return {origin_.frame, origin_.submit, shortened(identity.labels)};
  }

  Image image_of(const Plane& plane) {
    return add_image(session_.writer(), plane.attachment->surface, layout_->area, layout_->layers, plane.samples);
  }

  void record_draw(Identity identity, const pipeline::GraphicsState& state, Fields parameters, uint64_t indices,
                   FunctionRef<void()> run) {
    if (!layout_) return run();
    if (state_ == 0 || (state.dirty & ~(pipeline::dirty::kSets | pipeline::dirty::kPushConstants)) != 0) {
      state_ = session_.add(State{0, describe_state(state, *layout_)});
    }
    Draw draw{0,
              pass_,
              state_,
              std::move(identity.command),
              std::move(identity.place),
              shortened(std::move(identity.pipeline)),
              shortened(std::move(identity.labels))};
    uint32_t push_bytes = 0;
    const pipeline::Shaders& s = state.shaders;
    for (const jit::Shader* shader :
         {s.cluster_culling, s.task, s.mesh, s.vertex, s.tess_control, s.tess_evaluation, s.geometry, s.fragment}) {
      if (shader == nullptr) continue;
      draw.shaders.push_back(shader_id(session_, *shader));
      push_bytes = std::max(push_bytes, shader->info().push_constant_bytes);
    }
    draw.parameters = std::move(parameters);
    draw.push_constants.resize(std::min(push_bytes + 3, jit::kMaxPushConstantBytes) / 4);
    std::copy_n(state.bindings.push_constants, draw.push_constants.size() * 4,
                reinterpret_cast<std::byte*>(draw.push_constants.data()));
    draw.skipped = identity.skipped;

    tap_.begin_draw(traits_of(state));
    run();
    context_.flush();
    tap_.end_draw(draw);
    draw.counts.indices = indices;
    session_.add(std::move(draw));
  }

  Session& session_;
  pipeline::Context& context_;
  Origin origin_;
  raster::RenderTargets targets_;
  std::optional<PassLayout> layout_;  // while a pass is captured
  DrawTap tap_;
  uint32_t pass_ = 0;
  uint32_t state_ = 0;  // of the pass's last draw
};

}  // namespace

std::unique_ptr<Recorder> Recorder::create(pipeline::Context& context) {
  Session* session = Session::get();
  return session != nullptr ? std::make_unique<QueueRecorder>(*session, context) : nullptr;
}

void record_present(const Surface& surface) {
  if (Session* session = Session::get()) session->present(surface);
}

}  // namespace scoria::capture
