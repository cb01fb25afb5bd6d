#pragma once

#include "model/base/errors.hpp"
#include "model/language/load.hpp"

#include <gmock/gmock.h>

namespace tokenwarp::test {

using testing::ElementsAre;
using testing::HasSubstr;

inline net load(const std::string& text, const load_options& options = {}) {
  return compile_model({"m.tw", text, {}}, options);
}

inline std::string error_of(const std::string& text, const load_options& options = {}) {
  try {
    load(text, options);
  } catch (const model_error& error) {
    return error.what();
  }
  return "it loads";
}

inline std::string repeated(const std::string& text, int times) {
  std::string result;
  for (; times > 0; --times)
    result += text;
  return result;
}

/// Evaluates the code of one transition, in a frame of exactly the promised size.
class probe {
public:
  explicit probe(const net& loaded, std::size_t number = 0)
      : code(loaded.rule_of(loaded.transitions.at(number))), frame(loaded.frame_words), terms(loaded.terms),
        net_(loaded) {
    for (const place& p : loaded.places)
      counts.push_back(p.initial_count);
    for (const place_id slot : loaded.slots_of(loaded.transitions[number]))
      count_at_.push_back(index_of(slot));
    env.frame = frame.data();
    env.constants = loaded.constants_of(loaded.transitions[number]).data();
    env.state = counts.data();
    env.count_at = count_at_.data();
    env.stream = &stream_;
    env.terms = &terms;
  }

  /// Copies an initial token to the arc's registers, and says whether it matches.
  bool offer(std::size_t arc_number, std::size_t token_number = 0) {
    const arc& clause = code.arcs.at(arc_number);
    const place& from = net_.places[count_at_[clause.slot]];
    const word* token = &net_.initial_words.at(from.initial_at + token_number * from.width);
    std::copy_n(token, from.width, frame.begin() + clause.token_at);
    for (std::size_t part = 0; part < clause.key_words.size(); ++part)
      if (evaluate(*clause.key, env)[part] != token[clause.key_words[part]])
        return false;
    return !clause.test || integer(*clause.test) != 0;
  }

  std::int64_t integer(const expression& value) { return expr::as_int(*evaluate(value, env)); }
  double real(const expression& value) { return expr::as_real(*evaluate(value, env)); }
  std::string binding() { return net_.describe_binding(code, frame.data(), terms); }

  /// The token of the last arc.
  std::string output() {
    const arc& put = code.arcs.back();
    return net_.types.describe(net_.places[count_at_[put.slot]].type, evaluate(*put.value, env), terms);
  }

  const rule& code;
  std::vector<word> frame;
  std::vector<word> counts;
  term_store terms;
  environment env;

private:
  const net& net_;
  std::vector<std::uint32_t> count_at_;
  random_stream stream_;
};

} // namespace tokenwarp::test
