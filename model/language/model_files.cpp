#include "model/language/model_files.hpp"

#include "model/base/limit.hpp"
#include "model/language/parser.hpp"
#include "model/language/sample_table.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace tokenwarp::language {
namespace {

bool can_be_imported(const declaration* d) {
  return d->kind == declaration_kind::type || d->kind == declaration_kind::function ||
         d->kind == declaration_kind::module || d->kind == declaration_kind::parameter;
}

} // namespace

std::uint32_t model_files::add(source_file file, std::string_view text) {
  net_.sources.push_back(std::move(file));
  texts_.push_back({text, {}});
  return static_cast<std::uint32_t>(texts_.size() - 1);
}

std::string model_files::path_of(std::string_view written, source_span use) const {
  if (written.empty())
    fail(use, "the name of a file cannot be empty");
  std::string portable(written);
  std::ranges::replace(portable, '\\', '/');
  const std::filesystem::path user = texts_[use.begin.file].path;
  return (user.parent_path() / portable).lexically_normal().string();
}

std::string model_files::shown_path(const std::string& path) const {
  return (std::filesystem::path(net_.sources.front().name).parent_path() / path).string();
}

std::string model_files::read(const std::string& path, source_span use) const {
  std::optional<std::string> text = source_ ? source_(path) : std::nullopt;
  if (!text)
    fail(use, fmt::format("there is no file {}", shown_path(path)),
         "a path starts at the folder of the file that names it");
  return std::move(*text);
}

std::vector<const declaration*> model_files::read_model(const model_text& model) {
  const std::uint32_t file = add({model.file, model.origins}, model.text);
  texts_[file].path = std::filesystem::path(model.file).filename().string();
  return with_imports(file);
}

std::vector<const declaration*> model_files::with_imports(std::uint32_t file) {
  std::vector<const declaration*> own = parse_model(texts_[file].text, file, memory_);
  std::vector<const declaration*> all;
  for (const declaration* d : own)
    if (d->kind == declaration_kind::import)
      std::ranges::copy(imported(*d), std::back_inserter(all));
  std::erase_if(own, [](const declaration* d) { return d->kind == declaration_kind::import; });
  if (all.empty())
    return own;

  // An imported parameter is only a default.
  std::set<std::string_view> parameters;
  for (const declaration* d : own)
    if (d->kind == declaration_kind::parameter)
      parameters.insert(d->name);
  std::erase_if(all, [&](const declaration* d) {
    return d->kind == declaration_kind::parameter && parameters.contains(d->name);
  });
  all.insert(all.end(), own.begin(), own.end());
  return all;
}

/// A file counts once, however often it is imported, so files may import each other.
std::vector<const declaration*> model_files::imported(const declaration& request) {
  const nesting_guard guard(depth_, max_nesting, request.span);
  const std::string path = path_of(request.name, request.span);
  if (std::ranges::find(texts_, path, &known_text::path) != texts_.end())
    return {};
  const std::uint32_t file =
      add({shown_path(path), {}}, imported_texts_.emplace_back(read(path, request.span)));
  texts_[file].path = path;
  std::vector<const declaration*> found = with_imports(file);
  if (const auto other = std::ranges::find_if_not(found, can_be_imported); other != found.end())
    net_.notes.push_back(fmt::format("{}: `import` takes types, functions, modules and parameters; "
                                     "the file's own net is left out",
                                     net_.where((*other)->span.begin)));
  std::erase_if(found, [](const declaration* d) { return !can_be_imported(d); });
  return found;
}

const std::vector<double>& model_files::samples(std::string_view file, std::string_view column,
                                                source_span use) {
  const std::string path = path_of(file, use);
  std::vector<double>& values = columns_[{path, std::string(column)}];
  try {
    if (values.empty())
      values = column_of_table(read(path, use), column);
  } catch (const table_error& error) {
    fail(use, fmt::format("{}:{}: {}", shown_path(path), error.line, error.what()));
  }
  return values;
}

} // namespace tokenwarp::language
