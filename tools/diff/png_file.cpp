#include "tools/diff/png_file.h"

#include <png.h>

#include <cstring>
#include <span>

#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

constexpr uint32_t kMaxSide = 32768;
constexpr uint64_t kMaxPixels = uint64_t{1} << 28;

// libpng reports errors with longjmp, so the functions that call it keep all of their state here.
class PngReader {
 public:
  explicit PngReader(std::span<const uint8_t> bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, on_read);
    png_set_user_limits(png_, kMaxSide, kMaxSide);
  }
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;

  bool read(Picture& picture) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    png_read_info(png_, info_);
    picture.width = png_get_image_width(png_, info_);
    picture.height = png_get_image_height(png_, info_);
    if (uint64_t{picture.width} * picture.height > kMaxPixels) png_error(png_, "it has too many pixels");
    png_set_expand_16(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, UINT16_MAX, PNG_FILLER_AFTER);
    png_set_swap(png_);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const size_t row_channels = size_t{picture.width} * 4;
    if (png_get_rowbytes(png_, info_) != row_channels * 2) png_error(png_, "its layout is not supported");
    for (int pass = 0; pass < passes; ++pass) {
      for (size_t y = 0; y < picture.height; ++y) {
        // Grown row by row, so that a header alone cannot claim memory.
        if (pass == 0) picture.channels.resize((y + 1) * row_channels);
        png_read_row(png_, reinterpret_cast<png_bytep>(&picture.channels[y * row_channels]), nullptr);
      }
    }
    png_read_end(png_, nullptr);
    return true;
  }

  const std::string& error() const { return error_; }

 private:
  static void on_error(png_structp png, png_const_charp message) {
    static_cast<PngReader*>(png_get_error_ptr(png))->error_ = message;
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep to, size_t size) {
    std::span<const uint8_t>& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (size > rest.size()) png_error(png, "it is truncated");
    std::memcpy(to, rest.data(), size);
    rest = rest.subspan(size);
  }

  std::span<const uint8_t> rest_;
  std::string error_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

Picture read_png(const fs::path& path) {
  const std::vector<uint8_t> bytes = read_file(path);
  if (png_sig_cmp(bytes.data(), 0, bytes.size()) != 0) throw Failure(kBadFile, path.string() + " is not a PNG file");
  PngReader reader(bytes);
  Picture picture;
  if (!reader.read(picture)) throw Failure(kBadFile, "cannot read " + path.string() + ": " + reader.error());
  return picture;
}

void write_png(const fs::path& path, uint32_t width, uint32_t height, const std::vector<uint8_t>& rgb) {
  png_image image{.version = PNG_IMAGE_VERSION, .width = width, .height = height, .format = PNG_FORMAT_RGB};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, rgb.data(), 0, nullptr) == 0) {
    throw Failure(kBadFile, "cannot write " + path.string() + ": " + image.message);
  }
  write_file(path, std::string_view(bytes).substr(0, size));
}

}  // namespace scoria::tools
