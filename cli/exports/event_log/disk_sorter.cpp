#include "cli/exports/event_log/disk_sorter.hpp"

#include "cli/system/write_faults.hpp"
#include "model/base/file_errors.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <queue>
#include <utility>

namespace tokenwarp::cli {

/// A record on disk is its length, then its bytes.
class disk_sorter::run_reader {
public:
  run_reader(const disk_sorter& owner, std::uint64_t begin, std::uint64_t end)
      : owner_(&owner), next_(begin), end_(end) {}

  /// Good until the next `advance`.
  [[nodiscard]] std::string_view record() const { return record_; }

  bool advance() {
    if (next_ == end_ && used_ == buffer_.size())
      return false;
    std::size_t length = 0;
    std::memcpy(&length, take(sizeof length).data(), sizeof length);
    record_ = take(length);
    return true;
  }

private:
  std::string_view take(std::size_t bytes) {
    if (buffer_.size() - used_ < bytes) {
      buffer_.erase(0, std::exchange(used_, 0));
      const std::size_t share = std::max<std::size_t>(owner_->budget_bytes_ / owner_->runs_on_disk(), 4096);
      const std::size_t more = std::min<std::uint64_t>(std::max(bytes, share), end_ - next_);
      buffer_.resize(buffer_.size() + more);
      if (::pread(::fileno(owner_->file_.get()), &buffer_[buffer_.size() - more], more,
                  static_cast<off_t>(next_)) != static_cast<ssize_t>(more))
        owner_->fail();
      next_ += more;
    }
    used_ += bytes;
    return std::string_view(buffer_).substr(used_ - bytes, bytes);
  }

  const disk_sorter* owner_;
  std::uint64_t next_;
  std::uint64_t end_;
  std::string buffer_;
  std::size_t used_ = 0;
  std::string_view record_;
};

void disk_sorter::add(std::string record) {
  held_bytes_ += sizeof(std::string) + record.capacity();
  held_.push_back(std::move(record));
  if (held_bytes_ >= budget_bytes_)
    spill();
}

void disk_sorter::drain(const std::function<void(std::string_view)>& take) {
  if (run_ends_.empty()) {
    std::ranges::sort(held_);
    std::ranges::for_each(held_, take);
    return;
  }
  spill();
  std::vector<run_reader> runs;
  runs.reserve(run_ends_.size());
  for (std::size_t run = 0; run < run_ends_.size(); ++run)
    runs.emplace_back(*this, run == 0 ? 0 : run_ends_[run - 1], run_ends_[run]);
  const auto is_later = [](const run_reader* a, const run_reader* b) { return a->record() > b->record(); };
  std::priority_queue<run_reader*, std::vector<run_reader*>, decltype(is_later)> heads;
  for (run_reader& run : runs)
    if (run.advance())
      heads.push(&run);
  while (!heads.empty()) {
    run_reader* least = heads.top();
    heads.pop();
    take(least->record());
    if (least->advance())
      heads.push(least);
  }
}

void disk_sorter::open_file() {
  std::string name = folder_ + "/.tokenwarp-XXXXXX";
  const int descriptor = ::mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0)
    fail();
  ::unlink(name.c_str());
  file_.reset(::fdopen(descriptor, "wb"));
  if (!file_)
    fail();
}

void disk_sorter::spill() {
  if (!file_)
    open_file();
  std::ranges::sort(held_);
  std::uint64_t end = run_ends_.empty() ? 0 : run_ends_.back();
  for (const std::string& record : held_) {
    const std::size_t length = record.size();
    if (std::fwrite(&length, sizeof length, 1, file_.get()) != 1 ||
        std::fwrite(record.data(), 1, length, file_.get()) != length)
      fail();
    end += sizeof length + length;
  }
  if (std::fflush(file_.get()) != 0)
    fail();
  run_ends_.push_back(end);
  held_.clear();
  held_bytes_ = 0;
}

void disk_sorter::fail() const {
  const int error = errno;
  throw write_error(cannot_write("the event log's scratch file in " + folder_, error));
}

} // namespace tokenwarp::cli
