#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp::cli {

/// Sorts more records than memory holds: sorted runs go to a nameless file, and are merged at the end.
/// Each call may throw `write_error`.
class disk_sorter {
public:
  disk_sorter(std::string folder, std::size_t budget_bytes)
      : folder_(std::move(folder)), budget_bytes_(budget_bytes) {}

  void add(std::string record);

  /// Gives every record, in the order of their bytes. Call it once.
  void drain(const std::function<void(std::string_view)>& take);

  [[nodiscard]] std::size_t runs_on_disk() const { return run_ends_.size(); }

private:
  class run_reader;

  struct file_closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void open_file();
  void spill();
  [[noreturn]] void fail() const;

  std::string folder_;
  std::size_t budget_bytes_;
  std::vector<std::string> held_;
  std::size_t held_bytes_ = 0;
  std::unique_ptr<std::FILE, file_closer> file_;
  std::vector<std::uint64_t> run_ends_;
};

} // namespace tokenwarp::cli
