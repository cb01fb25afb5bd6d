#pragma once

#include "runtime/transport/keys.hpp"

#include <optional>

namespace tokenwarp {

/// An empty `folder` means none. Throws `model_error`.
inline std::optional<key_ring> load_keys_if_any(const std::string& folder, key_role role) {
  if (folder.empty())
    return std::nullopt;
  return load_keys(folder, role);
}

} // namespace tokenwarp
