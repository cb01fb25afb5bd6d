#include "model/language/load.hpp"

#include "model/base/errors.hpp"
#include "model/language/build.hpp"
#include "model/language/model_files.hpp"
#include "model/language/parser.hpp"

namespace tokenwarp {
namespace language {
namespace {

std::string stem_of(std::string_view file) {
  file.remove_prefix(file.rfind('/') + 1);
  const std::size_t dot = file.rfind('.');
  return std::string(dot == 0 ? file : file.substr(0, dot));
}

/// Drops the terms that only served to compute others.
void settle_terms(net& result, const checker& model) {
  if (result.terms.size() == 0)
    return;
  std::vector<word> roots = model.parameter_words();
  const auto keep = [&](const std::vector<word>& words) {
    roots.insert(roots.end(), words.begin(), words.end());
  };
  keep(result.constants);
  keep(result.initial_words);
  for (const monitor& followed : result.monitors)
    keep(followed.function.constants);
  for (const marking_function& function : result.final_functions)
    keep(function.constants);
  result.terms.keep_only(roots);
  result.terms.pin();
}

/// Text goes to syntax, to checked declarations, to the elements of arrays and instances, to the net.
class compilation {
public:
  explicit compilation(const text_source& source) : files_(net_, memory_, source) {}

  net run(const model_text& source, const load_options& options) {
    try {
      compile(source, options);
    } catch (const source_error& error) {
      report(error);
    } catch (const evaluation_error& error) {
      report(as_source_error(error));
    }
    return std::move(net_);
  }

private:
  [[noreturn]] void report(const source_error& error) const {
    throw model_error(render(error, net_, files_.text_of(error.span.begin.file)));
  }

  void compile(const model_text& source, const load_options& options) {
    net_.name = stem_of(source.file);
    auto declarations = files_.read_model(source);
    for (const std::string& text : options.measures)
      declarations.push_back(parse_measure(text, files_.add({"--measure", {}}, text), memory_));
    std::vector<parameter_override> overrides;
    overrides.reserve(options.settings.size());
    for (const auto& [name, value] : options.settings)
      overrides.push_back({name, parse_expression(value, files_.add({"--set " + name, {}}, value), memory_)});

    checker model(net_, memory_, files_);
    model.check(declarations, overrides);
    build work(net_, model);
    build_places(work);
    build_measures(work);
    build_transitions(work);
    settle_terms(net_, model);
  }

  net net_;
  expr::arena memory_;
  model_files files_;
};

} // namespace
} // namespace language

std::string_view load_options::assumed(std::string_view name) const {
  std::string_view value;
  for (const parameter_setting& given : assumptions)
    if (given.name == name)
      value = given.value;
  return value;
}

net compile_model(const model_text& source, const load_options& options, const text_source& files) {
  net model;
  with_limits(options.limits, [&] { model = language::compilation(files).run(source, options); });
  model.limits = options.limits;
  return model;
}

} // namespace tokenwarp
