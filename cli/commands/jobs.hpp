#pragma once

#include "actors/cluster.hpp"

namespace tokenwarp::cli {

// The commands that ask a standing cluster. They throw `model_error`, `run_error` and `run_cancelled`.

struct cluster_question {
  client_settings client;
  bool json = false;
};

struct status_request : cluster_question {};

struct result_request : cluster_question {
  std::string job;
  bool waits = false;
  bool brief = false;
};

struct cancel_request : cluster_question {
  std::string job;
};

void show_status(const status_request& request);
void show_result(const result_request& request);
void cancel_job(const cancel_request& request);

/// Throws what a run of its own would have, or that the job is cancelled or still under way.
void require_done(const job_report& report);

} // namespace tokenwarp::cli
