#include "capture/recorder.h"

#include <algorithm>
#include <cstring>

#include "capture/draw_tap.h"
#include "capture/session.h"
#include "capture/shader_catalogue.h"
#include "capture/state_fields.h"
#include "capture/tables.h"
#include "core/format/texel_codec.h"
#include "pipeline/pass.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

// It keeps an event within a record, whatever the program names things.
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

std::vector<uint32_t> push_constants_of(std::span<const jit::Shader* const> shaders,
                                        const pipeline::Bindings& bindings) {
  uint32_t bytes = 0;
  for (const jit::Shader* shader : shaders) bytes = std::max(bytes, shader->info().push_constant_bytes);
  std::vector<uint32_t> words(std::min(bytes + 3, jit::kMaxPushConstantBytes) / 4);
  std::copy_n(bindings.push_constants, words.size() * 4, reinterpret_cast<std::byte*>(words.data()));
  return words;
}

std::vector<const jit::Shader*> shaders_of(const pipeline::Shaders& s) {
  std::vector<const jit::Shader*> shaders = {s.cluster_culling, s.task,     s.mesh,    s.vertex, s.tess_control,
                                             s.tess_evaluation, s.geometry, s.fragment};
  std::erase(shaders, nullptr);
  return shaders;
}

class QueueRecorder final : public Recorder {
 public:
  QueueRecorder(Session& session, pipeline::Context& context)
      : session_(session), context_(context), traffic_(session) {}

  bool begin_submit() override {
    const std::optional<Origin> origin = session_.begin_submit();
    origin_ = origin.value_or(Origin());
    if (origin) traffic_.forget_all();
    return origin.has_value();
  }

  void begin_rendering(const raster::RenderTargets& targets, const AttachmentNames& names, Identity identity) override {
    static constexpr const char* kLoads[] = {"LOAD", "CLEAR", "DONT_CARE"};
    layout_.reset();
    if (!session_.writer().accepts(Tier::Events)) return context_.begin_rendering(targets);
    targets_ = targets;
    targets_.tap = &tap_;
    context_.begin_rendering(targets_);
    targets_ = context_.pass().targets();
    context_.flush();  // does the load operations
    const PassLayout& layout = layout_.emplace(targets_);
    tap_.begin_pass(session_.writer(), layout);
    state_ = 0;
    traffic_.forget_buffers();

    PassBegin pass{0, origin_with(identity), layout.area, layout.layers, targets.view_mask};
    for (const Plane& plane : layout.planes) {
      const raster::Attachment& attachment = *plane.attachment;
      pass.attachments.push_back({plane.slot(), shortened(names[plane.target]),
                                  kLoads[static_cast<int>(attachment.load)], attachment.store ? "STORE" : "DONT_CARE",
                                  attachment.load == raster::Load::Clear ? clear_numbers(plane) : std::vector<float>(),
                                  image_of(plane),
                                  attachment.load == raster::Load::Keep ? traffic_.writer_of(attachment.surface) : ""});
    }
    pass.fragment_columns = layout.fragment_columns();
    pass.shape_columns = PassLayout::shape_columns();
    pass_ = session_.add(std::move(pass));
    for (const Plane& plane : layout.planes) {
      if (plane.attachment->load == raster::Load::Clear)
        traffic_.overwrite(plane.attachment->surface, name_of("pass", pass_));
    }
  }

  void draw(Identity identity, const pipeline::GraphicsState& state, const pipeline::Draw& draw,
            FunctionRef<void()> run) override {
    if (layout_ && !identity.skipped) traffic_.read_vertices(state, draw);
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
      traffic_.overwrite(plane.attachment->surface, name_of("pass", pass_));
    }
    context_.flush();
  }

  void end_rendering() override {
    context_.end_rendering();
    if (!layout_) return;
    PassEnd end{pass_};
    for (const Plane& plane : layout_->planes) {
      const raster::Attachment& attachment = *plane.attachment;
      if (attachment.resolve_mode != VK_RESOLVE_MODE_NONE && !targets_.suspends) {
        traffic_.will_write("resolve", static_cast<uint32_t>(end.after.size()), {attachment.resolve});
      }
      end.after.push_back(image_of(plane));
    }
    end.traffic = traffic_.finish();
    traffic_.credit(name_of("pass", pass_));
    session_.writer().add(std::move(end));
    layout_.reset();
  }

  void dispatch(Identity identity, jit::Shader& shader, const pipeline::Bindings& bindings,
                const pipeline::Dispatch& dispatch, FunctionRef<void()> run) override {
    shader.compute_routine(bindings.sets).compile();  // not part of its time
    record_dispatch(identity, std::array{&shader}, bindings, describe_parameters(dispatch), run);
  }

  void other_work(Identity identity, std::span<jit::Shader* const> shaders, const pipeline::Bindings& bindings,
                  std::span<const std::pair<const char*, uint64_t>> parameters, FunctionRef<void()> run) override {
    Fields fields;
    for (const auto& [name, value] : parameters) fields.push_back({name, static_cast<int64_t>(value)});
    if (shaders.empty()) identity.pipeline.clear();
    record_dispatch(identity, shaders, bindings, std::move(fields), run);
  }

  void transfer(Identity identity, const char* kind, const Side& source, const Side& target,
                FunctionRef<void()> run) override {
    traffic_.forget_buffers();
    traffic_.read("source", source);
    traffic_.will_write("target", 0, target);
    run();
    traffic_.credit(name_of("transfer", session_.add(Transfer{0, origin_with(identity), kind, traffic_.finish()})));
  }

  void abandon(const std::string& place) override {
    layout_.reset();
    session_.writer().add(Note{"device-lost", "the device was lost in or after " + place});
  }

 private:
  static std::string name_of(const char* type, uint32_t id) { return type + (" " + std::to_string(id)); }

  // The checks count submits on each queue, and the capture those of the process.
  std::string place_of(const Identity& identity) const {
    if (identity.submit == origin_.submit) return identity.place;
    return identity.place + " on its queue, which is submit " + std::to_string(origin_.submit) + " of the process";
  }

  std::vector<uint32_t> ids_of(std::span<const jit::Shader* const> shaders) {
    std::vector<uint32_t> ids;
    for (const jit::Shader* shader : shaders) ids.push_back(shader_id(session_, *shader));
    return ids;
  }

  void record_dispatch(const Identity& identity, std::span<const jit::Shader* const> shaders,
                       const pipeline::Bindings& bindings, Fields parameters, FunctionRef<void()> run) {
    traffic_.forget_buffers();
    traffic_.read_descriptors(shaders, bindings.sets);
    Dispatch event = {origin_with(identity),        identity.command, place_of(identity),
                      shortened(identity.pipeline), ids_of(shaders),  std::move(parameters)};
    event.push_constants = push_constants_of(shaders, bindings);
    event.time_ns = time_of(run).count();
    event.traffic = traffic_.finish();
    traffic_.credit(name_of("dispatch", session_.add(std::move(event))));
  }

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
              place_of(identity),
              shortened(std::move(identity.pipeline)),
              shortened(std::move(identity.labels))};
    const std::vector shaders = shaders_of(state.shaders);
    draw.shaders = ids_of(shaders);
    draw.parameters = std::move(parameters);
    draw.push_constants = push_constants_of(shaders, state.bindings);
    draw.skipped = identity.skipped;
    draw.has_effects =
        state.feedback.active || state.queries.samples_passed != nullptr ||
        std::ranges::any_of(shaders, [](const jit::Shader* shader) { return shader->info().side_effects; });
    if (!draw.skipped) traffic_.read_descriptors(shaders, state.bindings.sets);

    tap_.begin_draw(traits_of(state));
    run();
    context_.flush();
    tap_.end_draw(draw);
    draw.counts.indices = indices;
    draw.traffic = traffic_.finish();
    const Counts counts = draw.counts;
    const std::string name = name_of("draw", session_.add(std::move(draw)));
    traffic_.credit(name);
    for (const Plane& plane : layout_->planes) {
      const bool changed = (plane.is_color()               ? counts.written
                            : plane.target == kDepthTarget ? counts.changed_depth
                                                           : counts.changed_stencil) != 0;
      if (changed) traffic_.overwrite(plane.attachment->surface, name);
    }
    if (state.feedback.active) traffic_.forget_buffers();
  }

  Session& session_;
  pipeline::Context& context_;
  TrafficRecorder traffic_;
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
