#include "runtime/kernel/kernel.hpp"
// After the kernel, whose parameters would shadow the type `message`.
#include "runtime/checkpoint/snapshot_bytes.hpp"
#include "runtime/cluster/job_store.hpp"
#include "runtime/statistics/conclude.hpp"
#include "runtime/statistics/packing.hpp"
#include "runtime/statistics/run_record.hpp"
#include "runtime/statistics/sampler.hpp"
#include "runtime/study/study_results.hpp"
#include "tests/fuzz/targets/sample_job.hpp"
#include "tests/fuzz/targets/target.hpp"
#include "tests/support/scratch_folder.hpp"

#include <xxhash.h>
#include <zstd.h>

#include <array>
#include <random>

namespace tokenwarp::fuzz {
namespace {

/// The first word of an input. The checksum and zstd would stop nearly every change, so most inputs start
/// behind them.
enum class layer : std::uint8_t {
  /// A job's file as it is on disk, but for its checksum, which is made right unless it is 0.
  sealed,
  /// The same before compression.
  contents,
  snapshot,
  /// The totals in a job's record.
  totals,
  ledger,
  count,
};

// The layout in docs/checkpoints.md.
constexpr std::size_t checksum_at = 8;
constexpr std::size_t kind_at = 16;
constexpr std::size_t header_bytes = 40;

/// A coordinator's state folder with the sample job, under way.
class state_folder {
public:
  static constexpr auto file_names = std::to_array({"spec", "record", "checkpoints/checkpoint"});

  static state_folder& get() {
    static state_folder only;
    return only;
  }

  [[nodiscard]] const std::string& sound_file(std::size_t which) const { return sound_.at(which); }

  /// With `bytes` in the place of one file. To a coordinator damage is no error: the job fails, or is queued
  /// again.
  verdict load_with(std::size_t which, const std::string& bytes) {
    for (std::size_t file = 0; file < file_names.size(); ++file)
      folder_.write(path_of(file), file == which ? bytes : sound_file(file));
    try {
      const job_record job = store_.load().at(0).record;
      const job_spec& spec = sample_job::get().single;
      checkpoint_folder checkpoints{(folder_ / path_of(2)).parent_path(),
                                    fingerprint_of(spec.file, spec.options, spec.settings)};
      return checkpoints.load() && job.number == 0 && !has_ended(job.status.state) ? verdict::accepted
                                                                                   : verdict::refused;
    } catch (const std::runtime_error& error) {
      expect(std::string_view{error.what()}.find(path_of(which)) != std::string_view::npos,
             "a refusal names the file");
      return verdict::refused;
    }
  }

private:
  static constexpr auto job_id = "0123456789ab";

  state_folder() : store_(folder_ / "") {
    const sample_job& job = sample_job::get();
    storage_order order;
    order.spec = std::make_shared<const job_spec>(job.single);
    order.checkpoint = std::make_shared<const snapshot>(job.midway);
    order.record.status.id = job_id;
    order.record.result.outcome = job.outcome;
    expect(store_.carry_out(order).error.empty(), "the sample job can be stored");
    for (std::size_t file = 0; file < file_names.size(); ++file)
      sound_.at(file) = folder_.read(path_of(file));
  }

  static std::string path_of(std::size_t file) {
    return std::string("jobs/") + job_id + "/" + file_names.at(file);
  }

  scratch_folder folder_;
  job_store store_;
  std::array<std::string, file_names.size()> sound_;
};

verdict load_sealed(std::size_t which, std::string file) {
  if (file.size() >= kind_at &&
      file.compare(checksum_at, sizeof(word), std::string(sizeof(word), '\0')) != 0) {
    const word checksum = XXH3_64bits(file.data() + kind_at, file.size() - kind_at);
    std::memcpy(&file[checksum_at], &checksum, sizeof checksum);
  }
  return state_folder::get().load_with(which % state_folder::file_names.size(), file);
}

std::string compressed(std::string_view file) {
  const std::string_view header = file.substr(0, header_bytes);
  file.remove_prefix(header.size());
  std::string frame(ZSTD_compressBound(file.size()), '\0');
  frame.resize(ZSTD_compress(frame.data(), frame.size(), file.data(), file.size(), 1));
  return std::string(header) + frame;
}

std::string expanded(std::string_view file) {
  const std::string_view frame = file.substr(header_bytes);
  std::string contents(ZSTD_getFrameContentSize(frame.data(), frame.size()), '\0');
  contents.resize(ZSTD_decompress(contents.data(), contents.size(), frame.data(), frame.size()));
  return std::string(file.substr(0, header_bytes)) + contents;
}

std::vector<word> words_in(std::string_view bytes) {
  byte_reader in{bytes};
  std::vector<word> words(bytes.size() / sizeof(word));
  std::ranges::generate(words, [&] { return in.number(); });
  return words;
}

std::string bytes_of(std::span<const word> words) {
  return {reinterpret_cast<const char*>(words.data()), words.size_bytes()};
}

/// As far as an engine goes before its first firing.
void resume_run(std::string_view bytes) {
  const sample_job& job = sample_job::get();
  snapshot state = snapshot_from_bytes(bytes);
  const std::string again = snapshot_to_bytes(state);
  expect(snapshot_to_bytes(snapshot_from_bytes(again)) == again, "a snapshot survives a round trip");
  state.make_whole(job.loaded.units.count);
  const sampler samples{job.loaded.model, job.single.settings, &state};
  kernel units{*job.loaded.code, job.single.settings};
  units.start_from(state);
  for (std::uint32_t unit = 0; unit < job.loaded.units.count; ++unit)
    units.adopt(unit_id{unit});
}

void conclude_run(std::span<const word> words) {
  const sample_job& job = sample_job::get();
  const auto totals = packing::unpack<tally>(words);
  conclude(job.loaded.model, job.single.settings, totals);
  series_of(job.loaded.model, job.single.settings, totals);
}

void resume_study(std::span<const word> words) {
  const sample_job& job = sample_job::get();
  study_ledger ledger{job.sweep.study, job.sweep.settings.statistics, words};
  for (task_answer answer : std::span{job.answers}.first(3)) {
    if (const std::optional<study_task> task = ledger.next_task()) {
      answer.task = *task;
      ledger.accept(answer);
    }
  }
  for (const point_account& account : study_ledger::read(ledger.save()))
    if (ledger.is_done() && account.failure.empty())
      conclude_point(job.loaded.model, job.sweep.study.settings_at(0, job.sweep.settings), account);
}

verdict open_saved(std::string_view input) {
  if (input.size() < sizeof(word))
    return verdict::refused;
  const std::string_view bytes = input.substr(sizeof(word));
  const auto start = static_cast<layer>(static_cast<unsigned char>(input[0]) % index_of(layer::count));
  if (start <= layer::contents)
    return load_sealed(static_cast<unsigned char>(input[1]),
                       start == layer::sealed ? std::string(bytes) : compressed(bytes));
  try {
    if (start == layer::snapshot)
      resume_run(bytes);
    else if (start == layer::totals)
      conclude_run(words_in(bytes));
    else
      resume_study(words_in(bytes));
    return verdict::accepted;
  } catch (const run_error&) {
    return verdict::refused;
  } catch (const model_error&) {
    return verdict::refused;
  }
}

std::vector<std::string> make_saved_seeds() {
  const sample_job& job = sample_job::get();
  std::vector<std::string> seeds;
  const auto add = [&](layer start, const std::string& bytes, word file = 0) {
    seeds.push_back(bytes_of(std::array{index_of(start) | file << 8}) + bytes);
  };
  for (std::size_t file = 0; file < state_folder::file_names.size(); ++file) {
    add(layer::sealed, state_folder::get().sound_file(file), file);
    add(layer::contents, expanded(state_folder::get().sound_file(file)), file);
  }
  add(layer::snapshot, snapshot_to_bytes(job.midway));
  // Most of this one is the state of units.
  snapshot lean = job.midway;
  run_record record = run_record::unpack(lean.record, job.loaded.model);
  record.rows.clear();
  record.series.clear();
  lean.record = record.pack();
  lean.observed.clear();
  add(layer::snapshot, snapshot_to_bytes(lean));
  add(layer::totals, bytes_of(packing::pack(job.outcome.totals)));
  add(layer::ledger, bytes_of(job.early_ledger));
  add(layer::ledger, bytes_of(job.final_ledger));
  return seeds;
}

/// Changes one whole word, so that the lengths around it stay right.
std::string mutate_number(std::string_view input, std::uint32_t seed) {
  std::vector<word> words = words_in(input);
  if (words.empty())
    return {};
  std::minstd_rand random{seed};
  word& changed = words[random() % words.size()];
  const auto choices = std::to_array<word>(
      {0, random() % 8, changed + 1, changed - 1, changed + (word{1} << 32), word{1} << random() % 64,
       ~word{0}, never, word{1} << 63, std::bit_cast<word>(std::numeric_limits<double>::infinity()),
       words[random() % words.size()]});
  changed = choices.at(random() % choices.size());
  return bytes_of(words).append(input.substr(words.size() * sizeof(word)));
}

} // namespace

const target checkpoints{"checkpoints", open_saved, make_saved_seeds, mutate_number};

} // namespace tokenwarp::fuzz
