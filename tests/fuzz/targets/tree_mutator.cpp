#include "tests/fuzz/targets/tree_mutator.hpp"

#include "tests/fuzz/targets/bundle.hpp"

#include <pugixml.hpp>

#include <array>
#include <cctype>
#include <random>
#include <sstream>

namespace tokenwarp::fuzz {
namespace {

constexpr auto awkward_numbers = std::to_array<std::string_view>({"",
                                                                  "0",
                                                                  "1",
                                                                  "2",
                                                                  "-1",
                                                                  "0.5",
                                                                  "-0.0",
                                                                  "64",
                                                                  "1e-320",
                                                                  "1e19",
                                                                  "1e308",
                                                                  "1e999",
                                                                  "nan",
                                                                  "inf",
                                                                  "2147483647",
                                                                  "2147483648",
                                                                  "4294967296",
                                                                  "9223372036854775807",
                                                                  "-9223372036854775808",
                                                                  "(-9223372036854775807-1)",
                                                                  "18446744073709551616"});

class mutator {
public:
  explicit mutator(std::uint32_t seed) : random_(seed) {}

  template <class Items>
  auto& any_of(Items& items) {
    return items[below(items.size())];
  }

  void change_word(std::string& text) {
    const std::vector<std::string_view> words = words_of(text);
    if (words.empty())
      return;
    const std::string_view old = any_of(words);
    const bool is_number = std::isdigit(static_cast<unsigned char>(old.front())) != 0;
    const std::string other(below(is_number ? 2 : 8) == 0 ? any_of(awkward_numbers) : any_of(words));
    text.replace(static_cast<std::size_t>(old.data() - text.data()), old.size(), other);
  }

  void change_document(std::string& text) {
    pugi::xml_document document;
    if (below(3) == 0)
      return change_word(text);
    if (!document.load_buffer(text.data(), text.size()))
      return change_brackets(text);
    const pugi::xpath_node_set elements = document.select_nodes("//*");
    const pugi::xpath_node_set values = document.select_nodes("//@* | //text()");
    if (values.empty() || below(2) == 0)
      change_element(any_of(elements).node(), any_of(elements));
    else
      change_value(any_of(values), values);
    std::ostringstream out;
    document.save(out, "", pugi::format_raw | pugi::format_no_declaration);
    text = out.str();
  }

private:
  std::size_t below(std::size_t count) { return random_() % count; }

  static std::vector<std::string_view> words_of(std::string_view text) {
    constexpr std::string_view letters = "etaoinsrhldcumfpgwybvkxjqz0123456789_ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    std::vector<std::string_view> words;
    for (std::size_t at = text.find_first_of(letters); at != std::string_view::npos;
         at = text.find_first_of(letters, at + words.back().size()))
      words.push_back(text.substr(at, text.find_first_not_of(letters, at) - at));
    return words;
  }

  /// Puts one string, list or object of a JSON text, or one group of another text, in the place of another.
  void change_brackets(std::string& text) {
    std::vector<std::string_view> groups;
    std::vector<std::size_t> open;
    for (std::size_t at = 0; at < text.size(); ++at) {
      const bool ends_string = text[at] == '"' && !open.empty() && text[open.back()] == '"';
      if (!open.empty() && (ends_string || text[at] == '}' || text[at] == ']')) {
        groups.push_back(std::string_view{text}.substr(open.back(), at + 1 - open.back()));
        open.pop_back();
      } else if (text[at] == '"' || text[at] == '{' || text[at] == '[') {
        open.push_back(at);
      }
    }
    if (groups.empty())
      return change_word(text);
    constexpr auto plain = std::to_array<std::string_view>({"[]", "{}", "null", "true", "\"\"", "0", "-1"});
    const std::string_view old = any_of(groups);
    const std::string other(below(3) == 0 ? any_of(plain) : any_of(groups));
    text.replace(static_cast<std::size_t>(old.data() - text.data()), old.size(), other);
  }

  void change_element(pugi::xml_node element, const pugi::xpath_node& other) {
    switch (below(6)) {
    case 0:
      element.parent().remove_child(element);
      break;
    case 1:
      element.parent().insert_copy_after(element, element);
      break;
    case 2:
      element.append_copy(other.node());
      break;
    case 3:
      element.parent().insert_move_after(other.node(), element);
      break;
    case 4:
      element.set_name(std::string(other.node().name()).c_str());
      break;
    default:
      element.remove_children();
    }
  }

  static std::string text_of(const pugi::xpath_node& value) {
    return value.attribute().empty() ? value.node().value() : value.attribute().value();
  }

  void change_value(const pugi::xpath_node& value, const pugi::xpath_node_set& all) {
    std::string text = text_of(value);
    switch (below(6)) {
    case 0:
      value.parent().remove_attribute(value.attribute());
      return;
    case 1:
      any_of(all).parent().prepend_copy(value.attribute());
      return;
    case 2:
      text = text_of(any_of(all));
      break;
    case 3:
      text.insert(below(text.size() + 1), text_of(any_of(all)));
      break;
    case 4:
      text = any_of(awkward_numbers);
      break;
    default:
      change_word(text);
    }
    // One of the two is null, and ignores it.
    value.attribute().set_value(text.c_str());
    value.node().set_value(text.c_str());
  }

  std::minstd_rand random_;
};

std::string mutate_section(std::string_view input, std::uint32_t seed,
                           void (mutator::*change)(std::string&)) {
  mutator changes(seed);
  std::vector<section> sections = split_bundle(input);
  (changes.*change)(changes.any_of(sections).text);
  return join_bundle(sections);
}

} // namespace

std::string mutate_words(std::string_view input, std::uint32_t seed) {
  return mutate_section(input, seed, &mutator::change_word);
}

std::string mutate_tree(std::string_view input, std::uint32_t seed) {
  return mutate_section(input, seed, &mutator::change_document);
}

} // namespace tokenwarp::fuzz
