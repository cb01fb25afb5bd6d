#include "driver/job/opened_model.hpp"

namespace tokenwarp {

opened_model open_model(model_file file, const load_options& options) {
  net model = load_model(file, options);
  unit_map units = find_units(model);
  return {std::move(file), std::move(model), std::move(units)};
}

} // namespace tokenwarp
