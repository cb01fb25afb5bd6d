#include "model/formats/open.hpp"

#include "model/base/errors.hpp"
#include "model/formats/names.hpp"
#include "model/formats/translate.hpp"

#include <fmt/core.h>

namespace tokenwarp {

net load_model(const model_file& file, const load_options& options) {
  const formats::translation translated = formats::translate(file, options);
  net model = compile_model(translated.source, options);
  const bool was_tw = translated.source.origins.empty();
  if (was_tw && !options.net_name.empty() && options.net_name != model.name)
    throw model_error(fmt::format("{}: no net is named {}; the file holds only {}, so leave out --net",
                                  file.name, formats::shown(options.net_name), formats::shown(model.name)));
  model.notes.insert(model.notes.begin(), translated.notes.begin(), translated.notes.end());
  return model;
}

} // namespace tokenwarp
