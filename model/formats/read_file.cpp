#include "model/base/errors.hpp"
#include "model/base/file_errors.hpp"
#include "model/formats/file_size.hpp"
#include "model/formats/open.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>

namespace tokenwarp {

model_file read_model_file(const std::string& path, const load_limits& limits) {
  std::error_code no_answer;
  if (std::filesystem::is_directory(path, no_answer))
    throw model_error(fmt::format("{}: this is a folder; name a model file in it", path));
  std::ifstream in(path, std::ios::binary);
  if (!in) {
    const std::error_code cause(errno, std::generic_category());
    throw model_error(cause == std::errc::no_such_file_or_directory
                          ? no_such_file(path)
                          : fmt::format("{}: cannot open the file: {}; check its path and permissions", path,
                                        cause.message()));
  }

  model_file file{path, {}, companion_files::on_disk(path)};
  // A pipe has no size, and is measured as it is read.
  if (const auto size = std::filesystem::file_size(path, no_answer); !no_answer) {
    formats::check_file_size(path, size, limits);
    file.bytes.reserve(size);
  }
  std::array<char, std::size_t{1} << 16> block{};
  while (in) {
    in.read(block.data(), block.size());
    const auto count = static_cast<std::size_t>(in.gcount());
    formats::check_file_size(path, file.bytes.size() + count, limits);
    file.bytes.append(block.data(), count);
  }
  if (in.bad())
    throw model_error(fmt::format("{}: cannot read the file", path));
  return file;
}

} // namespace tokenwarp
