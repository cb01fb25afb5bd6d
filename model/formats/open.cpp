#include "model/formats/open.hpp"

#include "model/formats/decode.hpp"

namespace tokenwarp {

net load_model(const model_file& file, const load_options& options) {
  formats::decoded_text decoded = formats::decode_text(file.name, file.bytes);
  net model = compile_model({file.name, std::move(decoded.text), {}}, options);
  if (!decoded.note.empty())
    model.notes.insert(model.notes.begin(), decoded.note);
  return model;
}

} // namespace tokenwarp
