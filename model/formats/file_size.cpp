#include "model/formats/file_size.hpp"

#include "model/base/errors.hpp"
#include "model/base/limit.hpp"

namespace tokenwarp::formats {

void check_file_size(std::string_view file, std::uint64_t bytes, const load_limits& limits,
                     std::string_view subject) {
  if (bytes > std::uint64_t{limits.max_file_size_mb} << 20)
    throw model_error(fmt::format("{}: {} larger than {} MB; {}", file, subject, limits.max_file_size_mb,
                                  limit(file_size_flag).advice(limits)));
}

} // namespace tokenwarp::formats
