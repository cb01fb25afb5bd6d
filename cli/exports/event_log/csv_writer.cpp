#include "cli/exports/event_log/log_writer.hpp"
#include "cli/reports/csv.hpp"
#include "driver/report/text.hpp"

namespace tokenwarp::cli {
namespace {

class csv_log final : public log_writer {
public:
  csv_log(output& out, const net& model) : out_(out), model_(model) {
    out_ << "case_id,activity,resource,start_time,end_time,start_clock,end_clock\n";
  }

  void ended(const activity_instance& work, ticks end) override {
    const ticks start = work.start.value_or(end);
    for (const std::string* text : {&work.case_name, &work.activity, &work.resource}) {
      write_csv_cell(out_, *text);
      out_ << ",";
    }
    out_ << timestamp(model_, start) << "," << timestamp(model_, end) << ","
         << exact_time(start, model_.scale) << "," << exact_time(end, model_.scale) << "\n";
  }

private:
  output& out_;
  const net& model_;
};

} // namespace

std::unique_ptr<log_writer> csv_writer(output& out, const net& model) {
  return std::make_unique<csv_log>(out, model);
}

} // namespace tokenwarp::cli
