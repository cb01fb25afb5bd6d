#pragma once

#include "cli/exports/conversion/pt_net.hpp"
#include "cli/system/output.hpp"
#include "model/formats/open.hpp"

namespace tokenwarp::cli {

// Each throws `model_error` if the net does not fit.

/// Standard PNML, with timing in the annotations of ProM.
void write_pnml(output& out, pt_net& source);

void write_greatspn(output& out, pt_net& source);

/// `.tw` text that, saved as `path`, runs as `file` does under `options`. `model` is what that loads.
std::string as_tw_text(const model_file& file, const load_options& options, const net& model,
                       const std::string& path);

} // namespace tokenwarp::cli
