#pragma once

#include "runtime/study/study_task.hpp"
#include "runtime/study/task_performer.hpp"
#include "runtime/transport/job.hpp"

namespace tokenwarp::fuzz {

/// A small net that has really been run, alone and as a sweep. Seeds are made of what that left behind.
struct sample_job {
  static const sample_job& get();

  job_spec single;
  job_spec sweep;
  point_net loaded;

  snapshot midway;
  run_outcome outcome;
  std::vector<task_answer> answers;
  /// The sweep's ledger after its first answer, and at the end.
  std::vector<word> early_ledger;
  std::vector<word> final_ledger;

private:
  sample_job();
};

} // namespace tokenwarp::fuzz
