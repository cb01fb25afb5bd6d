#include "runtime/engines/timewarp/message.hpp"

namespace tokenwarp {
namespace {

word pair_of(std::size_t high, std::size_t low) {
  return word{high} << 32 | low;
}

std::uint32_t high_of(word pair) {
  return static_cast<std::uint32_t>(pair >> 32);
}

std::uint32_t low_of(word pair) {
  return static_cast<std::uint32_t>(pair);
}

} // namespace

void append_message(const message_view& message, std::vector<word>& out) {
  out.insert(out.end(),
             {pair_of(message.unit, message.port), message.id, static_cast<word>(message.key.clock),
              pair_of(static_cast<std::size_t>(message.is), message.key.path.size()),
              pair_of(message.changes.size(), message.terms.size())});
  for (const std::span<const word> part : {message.key.path, message.changes, message.terms})
    out.insert(out.end(), part.begin(), part.end());
}

message_view read_message(word_reader& in) {
  const std::span<const word> header = in.take(5);
  message_view message;
  message.is = static_cast<message_view::sign>(high_of(header[3]));
  message.unit = high_of(header[0]);
  message.port = low_of(header[0]);
  message.id = header[1];
  message.key = {static_cast<ticks>(header[2]), in.take(low_of(header[3]))};
  message.changes = in.take(high_of(header[4]));
  message.terms = in.take(low_of(header[4]));
  return message;
}

} // namespace tokenwarp
