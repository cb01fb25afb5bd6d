#include "runtime/measures/distribution.hpp"

#include "model/base/errors.hpp"
#include "runtime/measures/natural.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace tokenwarp {
namespace {

__extension__ using double_word = unsigned __int128;

constexpr int fraction_bits = 52;
/// The bits of a fraction below those that choose its bucket.
constexpr int in_bucket_bits = 46;
constexpr word sign_key = 0x800;
constexpr word exponent_mask = 0x7ff;

/// More than a run can observe, and few enough for the counts of many runs to be added.
constexpr word most_values = word{1} << 56;

/// Exact sums count in steps of 2^-1138: the least double, and 64 bits more so that division loses nothing.
constexpr int spare_bits = 64;
constexpr int step_exponent = -1074 - spare_bits;

constexpr word low_bits(word bits, int count) {
  return bits & ((word{1} << count) - 1);
}

/// Adds to the two lowest words, and returns the carry.
word add_to(std::span<word> total, double_word amount) {
  const double_word sum = (double_word{total[1]} << 64 | total[0]) + amount;
  total[0] = static_cast<word>(sum);
  total[1] = static_cast<word>(sum >> 64);
  return sum < amount ? 1 : 0;
}

/// Both have as many words, and `amount` is no greater.
void take_from(std::span<word> total, std::span<const word> amount) {
  word borrow = 0;
  for (std::size_t at = 0; at < total.size(); ++at) {
    const double_word rest = double_word{total[at]} - amount[at] - borrow;
    total[at] = static_cast<word>(rest);
    borrow = rest >> 64 != 0 ? 1 : 0;
  }
}

double_word lowest_two(std::span<const word> words) {
  return double_word{words[1]} << 64 | words[0];
}

[[noreturn]] void refuse() {
  throw run_error("the observations in a saved state or a message are malformed");
}

word pop(std::span<const word>& packed) {
  if (packed.empty())
    refuse();
  const word first = packed.front();
  packed = packed.subspan(1);
  return first;
}

} // namespace

[[gnu::noinline]] distribution::binade& distribution::find_or_insert(word key) {
  auto found = std::ranges::lower_bound(binades_, key, {}, &binade::key);
  if (found == binades_.end() || found->key != key)
    found = binades_.insert(found, binade{.key = key});
  hints_[key % hints_.size()] = static_cast<std::uint16_t>(found - binades_.begin());
  return *found;
}

inline distribution::binade& distribution::binade_for(word key) {
  const std::size_t hint = hints_[key % hints_.size()];
  if (!binades_.empty() && binades_[hint].key == key) [[likely]]
    return binades_[hint];
  return find_or_insert(key);
}

void distribution::add(double value) {
  value += 0.0; // Turns -0 into 0.
  min_ = std::min(min_, value);
  max_ = std::max(max_, value);
  const auto bits = std::bit_cast<word>(value);
  const word key = bits >> fraction_bits;
  const word fraction = low_bits(bits, fraction_bits);
  const word mantissa = fraction | static_cast<word>((key & exponent_mask) != 0) << fraction_bits;
  const word bucket = fraction >> in_bucket_bits;

  binade& into = binade_for(key);
  add_to(into.sum, mantissa);
  into.square_sum[2] += add_to(into.square_sum, double_word{mantissa} * mantissa);
  into.off_edge |= static_cast<word>(low_bits(bits, in_bucket_bits) != 0) << bucket;
  ++into.buckets[bucket];
}

void distribution::merge(const distribution& other) {
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
  for (const binade& from : other.binades_) {
    binade& into = binade_for(from.key);
    add_to(into.sum, lowest_two(from.sum));
    into.square_sum[2] += from.square_sum[2];
    into.square_sum[2] += add_to(into.square_sum, lowest_two(from.square_sum));
    into.off_edge |= from.off_edge;
    for (std::size_t bucket = 0; bucket < bucket_count; ++bucket)
      into.buckets[bucket] += from.buckets[bucket];
  }
}

void distribution::subtract(const distribution& earlier) {
  for (const binade& gone : earlier.binades_) {
    binade& from = binade_for(gone.key);
    take_from(from.sum, gone.sum);
    take_from(from.square_sum, gone.square_sum);
    for (std::size_t bucket = 0; bucket < bucket_count; ++bucket) {
      if (from.buckets[bucket] < gone.buckets[bucket])
        refuse();
      from.buckets[bucket] -= gone.buckets[bucket];
    }
  }
  std::erase_if(binades_, [](const binade& part) { return std::ranges::max(part.buckets) == 0; });
  hints_ = {};
  const auto left = filled_buckets();
  if (left.empty()) {
    *this = {};
    return;
  }
  const double least = std::clamp(left.front().first, min_, max_);
  const double greatest = std::clamp(left.back().first, min_, max_);
  if (earlier.max_ == max_)
    max_ = std::max(greatest, *mean());
  if (earlier.min_ == min_)
    min_ = std::min(least, *mean());
}

std::uint64_t distribution::count() const {
  std::uint64_t total = 0;
  for (const binade& part : binades_)
    total = std::accumulate(part.buckets.begin(), part.buckets.end(), total);
  return total;
}

std::optional<double> distribution::min() const {
  return binades_.empty() ? std::nullopt : std::optional{min_};
}

std::optional<double> distribution::max() const {
  return binades_.empty() ? std::nullopt : std::optional{max_};
}

struct distribution::exact_sums {
  bool negative = false;
  natural magnitude;
  natural squares;
};

distribution::exact_sums distribution::sums() const {
  natural above;
  natural below;
  natural squares;
  for (const binade& part : binades_) {
    const std::size_t shift = std::max<word>(part.key & exponent_mask, 1) - 1 + spare_bits;
    (part.key < sign_key ? above : below).add(part.sum, shift);
    squares.add(part.square_sum, 2 * shift);
  }
  const bool negative = above.is_less_than(below);
  if (negative)
    std::swap(above, below);
  above.subtract(below);
  return {negative, std::move(above), std::move(squares)};
}

std::optional<double> distribution::mean() const {
  const std::uint64_t values = count();
  if (values == 0)
    return std::nullopt;
  exact_sums exact = sums();
  exact.magnitude.divide(values);
  const auto [mantissa, exponent] = exact.magnitude.round();
  return std::ldexp(exact.negative ? -mantissa : mantissa, exponent + step_exponent);
}

std::optional<double> distribution::sd() const {
  const std::uint64_t values = count();
  if (values < 2)
    return std::nullopt;
  exact_sums exact = sums();
  natural explained = exact.magnitude.times(exact.magnitude);
  explained.divide(values);
  exact.squares.subtract(explained);
  exact.squares.divide(values - 1);
  const auto [mantissa, exponent] = exact.squares.round();
  const double result = std::ldexp(std::sqrt(mantissa), exponent / 2 + step_exponent);
  return std::isfinite(result) ? std::optional{result} : std::nullopt;
}

double distribution::binade::value_of(std::size_t bucket) const {
  const word to_middle = (off_edge >> bucket & 1) << (in_bucket_bits - 1);
  return std::bit_cast<double>(key << fraction_bits | word{bucket} << in_bucket_bits | to_middle);
}

std::vector<std::pair<double, std::uint64_t>> distribution::filled_buckets() const {
  std::vector<std::pair<double, std::uint64_t>> buckets;
  for (const binade& part : binades_)
    for (std::size_t bucket = 0; bucket < bucket_count; ++bucket)
      if (part.buckets[bucket] != 0)
        buckets.emplace_back(part.value_of(bucket), part.buckets[bucket]);
  std::ranges::sort(buckets);
  return buckets;
}

std::vector<distribution::bin> distribution::histogram(std::size_t most) const {
  const auto buckets = filled_buckets();
  if (buckets.empty())
    return {};
  const auto is_whole = [](const auto& bucket) { return bucket.first == std::floor(bucket.first); };
  const bool counts_each = max_ - min_ < static_cast<double>(most) && std::ranges::all_of(buckets, is_whole);
  // A bin that is narrower than a few buckets would show their edges.
  const double finest =
      std::max({std::abs(min_), std::abs(max_), std::numeric_limits<double>::min()}) / (bucket_count / 2.0);
  const double range = max_ / 2 - min_ / 2;
  const double size = counts_each
                          ? std::floor(max_ - min_) + 1
                          : std::clamp(std::floor(range / finest * 2), 1.0, static_cast<double>(most));
  const double width = counts_each ? 1 : range / size * 2;
  const double first = counts_each ? min_ - 0.5 : min_;
  std::vector<bin> bins(static_cast<std::size_t>(size));
  for (std::size_t at = 0; at < bins.size(); ++at)
    bins[at] = {first + width * static_cast<double>(at), first + width * static_cast<double>(at + 1), 0};
  for (const auto& [value, values] : buckets) {
    const double at = size > 1 ? std::clamp((value / 2 - first / 2) / width * 2, 0.0, size - 1) : 0;
    bins[static_cast<std::size_t>(at)].count += values;
  }
  return bins;
}

std::optional<double> distribution::percentile(std::uint32_t percent) const {
  const auto buckets = filled_buckets();
  const std::uint64_t values = count();
  const auto rank = static_cast<std::uint64_t>((double_word{values} * percent + 99) / 100);
  if (rank >= values)
    return max();
  if (rank <= 1)
    return min();
  std::uint64_t seen = 0;
  const auto reaching =
      std::ranges::find_if(buckets, [&](const auto& bucket) { return (seen += bucket.second) >= rank; });
  return std::clamp(reaching->first, min_, max_);
}

void distribution::pack(std::vector<word>& out) const {
  out.insert(out.end(), {binades_.size(), std::bit_cast<word>(min_), std::bit_cast<word>(max_)});
  for (const binade& part : binades_) {
    out.insert(out.end(), {part.key, part.off_edge});
    out.insert(out.end(), part.sum.begin(), part.sum.end());
    out.insert(out.end(), part.square_sum.begin(), part.square_sum.end());
    out.insert(out.end(), part.buckets.begin(), part.buckets.end());
  }
}

distribution distribution::unpack(std::span<const word> packed) {
  distribution result;
  const word size = pop(packed);
  const auto least = std::bit_cast<double>(pop(packed));
  const auto greatest = std::bit_cast<double>(pop(packed));
  double_word values = 0;
  for (word i = 0; i < size; ++i) {
    binade part;
    part.key = pop(packed);
    part.off_edge = pop(packed);
    for (const std::span<word> field :
         std::array<std::span<word>, 3>{part.sum, part.square_sum, part.buckets})
      std::ranges::generate(field, [&] { return pop(packed); });
    const bool ascending = i == 0 || result.binades_.back().key < part.key;
    const bool finite = part.key < 2 * sign_key && (part.key & exponent_mask) != exponent_mask;
    values = std::accumulate(part.buckets.begin(), part.buckets.end(), values);
    if (!ascending || !finite || values > most_values || std::ranges::max(part.buckets) == 0)
      refuse();
    result.binades_.push_back(part);
  }
  if (!packed.empty() ||
      (size != 0 && !(std::isfinite(least) && std::isfinite(greatest) && least <= greatest)))
    refuse();
  if (size != 0) {
    result.min_ = least;
    result.max_ = greatest;
  }
  return result;
}

} // namespace tokenwarp
