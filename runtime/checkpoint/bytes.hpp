#pragma once

#include "model/base/errors.hpp"

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp {

static_assert(std::endian::native == std::endian::little, "files hold words as they lie in memory");

/// Appends numbers of 8 bytes each, and texts and lists of words after their length.
class byte_writer {
public:
  void number(std::uint64_t value) { bytes_.append(reinterpret_cast<const char*>(&value), sizeof value); }

  void text(std::string_view value) {
    number(value.size());
    bytes_ += value;
  }

  void words(std::span<const std::uint64_t> values) {
    number(values.size());
    if (!values.empty())
      bytes_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  }

  [[nodiscard]] std::string finish() { return std::move(bytes_); }

private:
  std::string bytes_;
};

/// Reads what a `byte_writer` wrote. Throws `run_error` rather than read past the end.
class byte_reader {
public:
  explicit byte_reader(std::string_view bytes) : rest_(bytes) {}

  std::uint64_t number() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  /// The length of a list whose items take at least `item_bytes` each, so it is safe to allocate for.
  std::size_t count(std::size_t item_bytes) {
    const std::uint64_t value = number();
    require(value <= rest_.size() / item_bytes);
    return value;
  }

  std::string_view text() { return take(number()); }

  std::vector<std::uint64_t> words() {
    std::vector<std::uint64_t> values(count(sizeof(std::uint64_t)));
    if (const std::string_view bytes = take(values.size() * sizeof(std::uint64_t)); !bytes.empty())
      std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }

  [[nodiscard]] std::string_view rest() const { return rest_; }

  static void require(bool is_sound) {
    if (!is_sound)
      throw run_error("the saved state is malformed");
  }

private:
  std::string_view take(std::size_t size) {
    require(size <= rest_.size());
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

} // namespace tokenwarp
