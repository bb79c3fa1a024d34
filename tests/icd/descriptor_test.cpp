// Every way to write and bind a descriptor reaches the shader.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkShaderStageFlags kCompute = VK_SHADER_STAGE_COMPUTE_BIT;
constexpr VkPipelineBindPoint kBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr VkDeviceSize kSlot = 256;

// The shader stores the sum of one word from each of three inputs. Input slot i holds 10^i.
class Descriptors : public ApiTest {
 protected:
  void SetUp() override {
    input_ = zeroed_buffer(5 * kSlot);
    for (uint32_t i = 0, value = 1; i < 5; ++i, value *= 10) input_.as<uint32_t>()[i * kSlot / 4] = value;
    output_ = zeroed_buffer(4);
  }

  // Binding 0 is the output, 2 an array of two inputs, and 5 one more input.
  void make_layouts(VkDescriptorType input_type = kStorage, VkDescriptorSetLayoutCreateFlags flags = 0) {
    set_layout_ =
        set_layout({{5, input_type, 1, kCompute}, {0, kStorage, 1, kCompute}, {2, input_type, 2, kCompute}}, flags);
    layout_ = pipeline_layout({set_layout_});
    pipeline_ = compute_pipeline(compute_info(comp(R"(
      layout(binding = 0) buffer Out { uint sum; };
      layout(binding = 2) buffer Pair { uint value; } pair[2];
      layout(binding = 5) buffer Last { uint last; };
      void main() { sum += pair[0].value + 2 * pair[1].value + 3 * last; })"),
                                              layout_));
  }

  VkDescriptorPool make_pool(uint32_t sets) {
    const std::array<VkDescriptorPoolSize, 3> sizes = {{{kStorage, 16},
                                                        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, 4},
                                                        {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 16}}};
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
    return make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks, 0, sets, 3, sizes.data()});
  }

  VkResult allocate(VkDescriptorPool pool, VkDescriptorSet& set) {
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                           &set_layout_};
    return vkAllocateDescriptorSets(device(), &info, &set);
  }

  // With the output written.
  VkDescriptorSet make_set() {
    VkDescriptorSet set = VK_NULL_HANDLE;
    kit::check(allocate(make_pool(1), set), "vkAllocateDescriptorSets");
    update(write(set, 0, 0, {output()}));
    return set;
  }

  VkDescriptorBufferInfo output() const { return {output_, 0, 4}; }
  VkDescriptorBufferInfo slot(VkDeviceSize index) const { return {input_, index * kSlot, 4}; }

  // `buffers` must outlive the result.
  static VkWriteDescriptorSet write(VkDescriptorSet set, uint32_t binding, uint32_t element,
                                    const std::vector<VkDescriptorBufferInfo>& buffers,
                                    VkDescriptorType type = kStorage) {
    return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            nullptr,
            set,
            binding,
            element,
            size(buffers),
            type,
            nullptr,
            buffers.data()};
  }
  void update(const VkWriteDescriptorSet& one) { vkUpdateDescriptorSets(device(), 1, &one, 0, nullptr); }

  uint32_t sum_with(VkDescriptorSet set, const std::vector<uint32_t>& offsets = {}) {
    run([&](kit::Commands& commands) {
      vkCmdBindPipeline(commands, kBindPoint, pipeline_);
      vkCmdBindDescriptorSets(commands, kBindPoint, layout_, 0, 1, &set, size(offsets), offsets.data());
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return output_.as<uint32_t>()[0];
  }

  kit::Buffer input_;
  kit::Buffer output_;
  VkDescriptorSetLayout set_layout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

TEST_F(Descriptors, AWriteRunsOnIntoTheNextBinding) {
  make_layouts();
  VkDescriptorSet set = make_set();
  update(write(set, 2, 0, {slot(0), slot(1), slot(2)}));
  EXPECT_EQ(sum_with(set), 321U);
}

TEST_F(Descriptors, ACopyRunsOnInBothSets) {
  make_layouts();
  VkDescriptorSet source = make_set();
  VkDescriptorSet target = make_set();
  update(write(source, 2, 0, {slot(0), slot(1), slot(2)}));
  update(write(target, 5, 0, {slot(3)}));
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 2, 1, target, 2, 0, 2};
  vkUpdateDescriptorSets(device(), 0, nullptr, 1, &copy);
  EXPECT_EQ(sum_with(target), 3210U);
}

TEST_F(Descriptors, ATemplateReadsAtItsOffsetAndStride) {
  make_layouts();
  const VkDescriptorUpdateTemplateEntry entry{
      2, 0, 3, kStorage, sizeof(VkDescriptorBufferInfo), 2 * sizeof(VkDescriptorBufferInfo)};
  VkDescriptorUpdateTemplate update = make(vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                                           {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1,
                                            &entry, VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, set_layout_});
  const std::array data = {slot(4), slot(2), slot(4), slot(1), slot(4), slot(0)};
  VkDescriptorSet set = make_set();
  vkUpdateDescriptorSetWithTemplate(device(), set, update, data.data());
  EXPECT_EQ(sum_with(set), 123U);
}

TEST_F(Descriptors, DynamicOffsetsGoByBindingNumberThenElement) {
  make_layouts(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
  VkDescriptorSet set = make_set();
  update(write(set, 2, 0, {slot(0), slot(1), slot(0)}, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC));
  EXPECT_EQ(sum_with(set, {4 * kSlot, kSlot, 0}), 10203U);
}

TEST_F(Descriptors, APushKeepsTheDescriptorsThatItDoesNotName) {
  REQUIRE_FEATURE(v14.pushDescriptor);
  make_layouts(kStorage, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT);
  run([&](kit::Commands& commands) {
    const auto push = [&](const VkWriteDescriptorSet& one) {
      KIT_PROC(device(), vkCmdPushDescriptorSet)(commands, kBindPoint, layout_, 0, 1, &one);
    };
    vkCmdBindPipeline(commands, kBindPoint, pipeline_);
    push(write(VK_NULL_HANDLE, 0, 0, {output()}));
    push(write(VK_NULL_HANDLE, 2, 0, {slot(0), slot(1), slot(2)}));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.barrier();
    push(write(VK_NULL_HANDLE, 5, 0, {slot(3)}));
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(output_.as<uint32_t>()[0], 321U + 3021U);
}

TEST_F(Descriptors, AnInlineBlockIsWrittenByTheByte) {
  set_layout_ = set_layout({{0, kStorage, 1, kCompute}, {1, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 16, kCompute}});
  layout_ = pipeline_layout({set_layout_});
  pipeline_ = compute_pipeline(compute_info(comp(R"(
    layout(binding = 0) buffer Out { uint sum; };
    layout(binding = 1) uniform Block { uvec4 words; };
    void main() { sum = words.y + 10 * words.z; })"),
                                            layout_));
  VkDescriptorSet set = make_set();
  const std::array<uint32_t, 2> words = {4, 5};
  const VkWriteDescriptorSetInlineUniformBlock data{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                    nullptr, 8, words.data()};
  update({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &data, set, 1, 4, 8, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK});
  EXPECT_EQ(sum_with(set), 54U);
}

TEST_F(Descriptors, AFullPoolHasRoomAgainAfterAReset) {
  make_layouts();
  VkDescriptorPool pool = make_pool(1);
  VkDescriptorSet set = VK_NULL_HANDLE;
  EXPECT_EQ(allocate(pool, set), VK_SUCCESS);
  EXPECT_EQ(allocate(pool, set), VK_ERROR_OUT_OF_POOL_MEMORY);
  EXPECT_EQ(set, VK_NULL_HANDLE);
  vkResetDescriptorPool(device(), pool, 0);
  EXPECT_EQ(allocate(pool, set), VK_SUCCESS);
}

}  // namespace
}  // namespace scoria::test
