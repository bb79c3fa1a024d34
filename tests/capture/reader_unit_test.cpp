// The container and the reader: whatever the bytes, the result is a consistent capture or a FormatError.
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "capture/event_json.h"
#include "capture/reader.h"
#include "capture/shader_catalogue.h"
#include "capture/table_sink.h"
#include "tests/support/paths.h"
#include "tests/support/system.h"

namespace scoria::capture {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Bytes read_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

Bytes stored_capture() {
  return read_bytes(std::filesystem::path(test::kSourceFolder) / "tests/tools/stored/version-1.scoria");
}

Bytes event(std::string_view json) {
  return make_record(kEventRecord, {reinterpret_cast<const uint8_t*>(json.data()), json.size()});
}

Bytes file_of(const std::vector<Bytes>& records) {
  Bytes body;
  for (const Bytes& record : records) body.insert(body.end(), record.begin(), record.end());
  Bytes file = make_header(kHeaderBytes + body.size());
  file.insert(file.end(), body.begin(), body.end());
  return file;
}

// Empty if all of the capture can be read.
std::string error_of(ByteSpan file) {
  try {
    const Capture capture(file);
    for (const Record& record : capture.data()) unpack(record);
    for (const Pass& pass : capture.passes()) {
      for (const Attachment& attachment : pass.begin->attachments) capture.read_pixel(attachment.before, 1, 1, 0);
      for (const Event* step : pass.steps) {
        if (const auto* draw = std::get_if<Draw>(step))
          capture.for_each_row(draw->fragments, pass.fragments.row_bytes, [](const uint8_t*) {});
      }
    }
    return {};
  } catch (const FormatError& error) {
    return error.what();
  }
}

const Bytes kStart = event(R"({"type":"start"})");

TEST(Container, PlanesHoldDifferencesAByteOfTheRowAtATime) {
  EXPECT_THAT(rows_to_planes(Bytes{1, 10, 3, 9, 6, 9}, 2), ElementsAre(1, 2, 3, 10, 255, 0));
  Bytes rows(7 * 1500);
  std::ranges::generate(rows, std::minstd_rand());
  EXPECT_EQ(planes_to_rows(rows_to_planes(rows, 7), 7), rows);
}

TEST(Reader, EveryTruncationIsReported) {
  const Bytes file = stored_capture();
  ASSERT_EQ(error_of(file), "");
  for (size_t size = 1; size < file.size(); ++size) {
    ASSERT_THAT(error_of(ByteSpan(file).first(size)), HasSubstr("truncated")) << size;
  }
  EXPECT_THAT(error_of({}), HasSubstr("empty"));
}

TEST(Reader, AChangeOfAnyByteIsReported) {
  Bytes file = stored_capture();
  for (size_t at = 0; at < file.size(); ++at) {
    file[at] ^= 1 << at % 8;
    ASSERT_NE(error_of(file), "") << at;
    file[at] ^= 1 << at % 8;
  }
}

TEST(Reader, AHalfWrittenRecordPastTheLengthIsIgnored) {
  Bytes file = file_of({kStart});
  file.insert(file.end(), kStart.begin(), kStart.end() - 3);
  EXPECT_EQ(Capture(file).events().size(), 1u);
}

TEST(Reader, ALaterVersionIsNamed) {
  Bytes file = file_of({kStart});
  file[8] = 2;
  EXPECT_THAT(error_of(file), HasSubstr("format version 2"));
}

TEST(Reader, UnknownRecordsEventsAndFieldsAreSkipped) {
  const Bytes file = file_of({event(R"({"type":"start","program":"p","later":[{}]})"), make_record("NEXT", Bytes{1, 2}),
                              event(R"({"type":"ray","id":"x"})"), event(R"({"type":"note","text":"t"})")});
  const Capture capture(file);
  EXPECT_EQ(capture.start().program, "p");
  EXPECT_EQ(std::get<Note>(capture.events().back()).text, "t");
}

TEST(Reader, AnEventThatContradictsTheRestIsNamed) {
  const std::string image = R"({"type":"present","image":{"format":"R8_UNORM","layers":1,"samples":1,)";
  const std::pair<std::string, const char*> cases[] = {
      {"[1]", "is not a JSON object"},
      {R"({"id":1})", "has no type"},
      {std::string(100000, '['), "nested too deeply"},
      {R"({"type":"state","id":-1})", R"(has a bad "id")"},
      {R"({"type":"state","id":4294967297})", R"(has a bad "id")"},
      {R"({"type":"state","id":2})", "out of order"},
      {R"({"type":"draw","id":1,"pass":1})", "outside its pass"},
      {R"({"type":"pass","id":1})", "lacks a column"},
      {R"({"type":"dispatch","shaders":[0]})", "names a shader that is not there"},
      {R"({"type":"present","image":{"format":"BC1_RGB_UNORM_BLOCK"}})", "unknown format"},
      {image + R"("area":[4294967295,0,2,2]}})", "area out of range"},
      {image + R"("area":[0,0,2,2],"texels":[1]}})", "names data that is not there"},
      {image + R"("area":[0,0,2,3],"texels":[0]}})", "wrong number of texels"},
  };
  const Bytes data = make_record(kDataRecord, Bytes(4));
  EXPECT_EQ(error_of(file_of({kStart, data, event(image + R"("area":[0,0,2,2],"texels":[0]}})")})), "");
  for (const auto& [json, complaint] : cases)
    EXPECT_THAT(error_of(file_of({kStart, data, event(json)})), HasSubstr(complaint));
}

// With its checksum made right again, so that the change reaches the events' own checks.
TEST(Reader, ChangedNumbersInEventsGiveACaptureOrAnError) {
  const Bytes file = stored_capture();
  const std::vector<Record> records = split_records(file);
  std::vector<Bytes> packed;
  for (const Record& record : records) packed.push_back(make_record(record.kind, unpack(record)));
  std::minstd_rand random(1);
  int refused = 0;
  int accepted = 0;
  while (refused + accepted < 300) {
    const size_t chosen = random() % records.size();
    Bytes text = unpack(records[chosen]);
    uint8_t& byte = text[random() % text.size()];
    if (records[chosen].kind != kEventRecord || byte < '0' || byte > '9') continue;
    byte = '0' + random() % 10;
    std::vector<Bytes> changed = packed;
    changed[chosen] = make_record(kEventRecord, text);
    ++(error_of(file_of(changed)).empty() ? accepted : refused);
  }
  EXPECT_GT(refused, 30);
  EXPECT_GT(accepted, 30);
}

TEST(Events, TextThatIsNotUtf8AndNumbersThatAreNotFiniteSurvive) {
  Draw draw{.labels = {"a\xff\"b"}};
  draw.evidence.first_positions = {{0.1f, -INFINITY, NAN, 3}};
  const Draw read = std::get<Draw>(decode_event(encode_event(draw)));
  EXPECT_THAT(read.labels, ElementsAre("a\xef\xbf\xbd\"b"));
  EXPECT_THAT(read.evidence.first_positions, ElementsAre(ElementsAre(0.1f, -INFINITY, testing::IsNan(), 3)));
}

class Writing : public testing::Test {
 protected:
  const test::ScratchFolder scratch_;
  const std::string folder_ = scratch_.path().string();
};

TEST_F(Writing, ANewCaptureNeverReplacesAnOldOne) {
  std::ofstream(folder_ + "/capture-9.scoria") << "old";
  Writer(folder_, 1 << 20).add(Start{.program = "new"});
  EXPECT_EQ(read_bytes(folder_ + "/capture-9.scoria").size(), 3u);
  EXPECT_EQ(Capture(read_bytes(folder_ + "/capture-10.scoria")).start().program, "new");
}

TEST_F(Writing, TheLimitGivesUpFragmentsThenImagesThenEvents) {
  constexpr uint64_t kLimit = 1 << 18;
  Writer writer(folder_, kLimit);
  writer.add(Start{});
  Bytes noise(1000);
  std::minstd_rand random;
  for (const Tier tier : {Tier::Fragments, Tier::Images}) {
    ASSERT_TRUE(writer.accepts(tier));
    do {
      std::ranges::generate(noise, std::ref(random));
    } while (writer.add_rows(noise, 4, tier));
  }
  ASSERT_TRUE(writer.accepts(Tier::Events));
  while (writer.accepts(Tier::Events)) writer.add(Dispatch{});

  const Bytes file = read_bytes(folder_ + "/capture-1.scoria");
  EXPECT_LE(file.size(), kLimit);
  EXPECT_GT(file.size(), kLimit - 2000);
  const Capture capture(file);
  EXPECT_EQ(std::ranges::count_if(capture.events(), [](const Event& e) { return std::holds_alternative<Note>(e); }), 3);
}

TEST_F(Writing, InputsMayTakeHalfOfTheLimitWhateverCameBefore) {
  Writer writer(folder_, 100000);
  Bytes noise(1000);
  std::minstd_rand random;
  const auto add = [&](Tier tier) {
    std::ranges::generate(noise, std::ref(random));
    return writer.add_rows(noise, 4, tier).has_value();
  };
  for (int i = 0; i < 10; ++i) ASSERT_TRUE(add(Tier::Fragments));
  int inputs = 0;
  while (add(Tier::Inputs)) ++inputs;
  EXPECT_EQ(inputs, 50000 / (1000 + kRecordHeadBytes));
  EXPECT_TRUE(add(Tier::Fragments));
}

TEST_F(Writing, ALongTableKeepsItsOrderAndEqualChunksAreStoredOnce) {
  Writer writer(folder_, 1 << 20);
  writer.add(Start{});
  TableSink sink(writer, 4, Tier::Fragments);
  sink.append(Bytes(2 * kChunkBytes, 7));
  sink.append(Bytes{1, 2, 3, 4});
  const Table table = sink.finish().value();
  EXPECT_THAT(table, ElementsAre(0, 0, 1));
  const Bytes file = read_bytes(folder_ + "/capture-1.scoria");
  Bytes firsts;
  Capture(file).for_each_row(table, 4, [&](const uint8_t* row) { firsts.push_back(row[0]); });
  EXPECT_EQ(firsts.size(), kChunkBytes / 2 + 1);
  EXPECT_EQ(firsts.back(), 1);
}

TEST(ShaderSource, IsReadFromAModuleThatEndsAnywhere) {
  // OpString %1 "a.f", OpSource GLSL 460 %1 "one", OpSourceContinued "two"
  const std::vector<uint32_t> words = {0x07230203, 0, 0,   0, 0,        0x30007, 1,       0x662e61,
                                       0x50003,    2, 460, 1, 0x656e6f, 0x20002, 0x6f7774};
  for (size_t size = 0; size <= words.size(); ++size) {
    Shader shader;
    read_source_text(std::span(words).first(size), shader);
    EXPECT_EQ(shader.file, size < 13 ? "" : "a.f");
    EXPECT_EQ(shader.source, size < 13 ? "" : size < 15 ? "one" : "onetwo");
  }
}

}  // namespace
}  // namespace scoria::capture
