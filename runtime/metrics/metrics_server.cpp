#include "runtime/metrics/metrics_server.hpp"

#include "model/base/errors.hpp"

#include <civetweb.h>
#include <fmt/core.h>

#include <array>
#include <future>

namespace tokenwarp {
namespace {

constexpr int http_ok = 200;
constexpr int http_not_found = 404;
constexpr int http_wrong_method = 405;
constexpr int http_unavailable = 503;
constexpr int answer_timeout_ms = 10'000;

int reply(mg_connection* caller, int status, std::string_view body) {
  const std::string head =
      fmt::format("HTTP/1.1 {} {}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
                  "Content-Length: {}\r\nConnection: close\r\n\r\n",
                  status, mg_get_response_code_text(caller, status), body.size());
  mg_write(caller, head.data(), head.size());
  if (std::string_view{mg_get_request_info(caller)->request_method} != "HEAD")
    mg_write(caller, body.data(), body.size());
  return status;
}

std::optional<host_and_port> numeric_address(const std::string& address) {
  const std::optional<host_and_port> where = parse_address(address);
  const std::optional<std::string> host =
      !where ? std::nullopt : resolve_host(where->host == "*" ? "0.0.0.0" : where->host);
  if (!host)
    return std::nullopt;
  return host_and_port{*host, where->port};
}

void start_http_library() {
  [[maybe_unused]] static const unsigned once = mg_init_library(0);
}

using http_connection = std::unique_ptr<mg_connection, decltype(&mg_close_connection)>;

/// Null if nobody listens there.
http_connection call(const host_and_port& where) {
  std::array<char, 256> error{};
  return {mg_connect_client(where.host.c_str(), where.port, 0, error.data(), error.size()),
          mg_close_connection};
}

} // namespace

metrics_server::metrics_server(const std::string& address, std::chrono::milliseconds stuck_after)
    : stuck_after_(stuck_after) {
  const std::optional<host_and_port> where = numeric_address(address);
  if (!where)
    throw model_error(fmt::format("--metrics {}: that host is not known", address));
  start_http_library();
  const std::string ports = to_text(*where);
  // Without a `document_root` it serves no files.
  std::array<const char*, 7> options = {"listening_ports",    ports.c_str(), "num_threads", "4",
                                        "request_timeout_ms", "5000",        nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = [](mg_connection* caller) {
    return static_cast<const metrics_server*>(mg_get_request_info(caller)->user_data)->answer(caller);
  };
  context_ = mg_start(&callbacks, this, options.data());
  if (context_ == nullptr)
    throw model_error(fmt::format("--metrics {}: cannot listen there; the port is taken, or the address is "
                                  "not this machine's; name another, or port 0 for a free one",
                                  address));
  mg_server_port bound{};
  mg_get_server_ports(context_, 1, &bound);
  bound_ = {where->host, static_cast<std::uint16_t>(bound.port)};
}

metrics_server::~metrics_server() {
  // CivetWeb notices a stop only when a caller comes, or after two seconds.
  const std::future<void> stopping = std::async(std::launch::async, mg_stop, context_);
  while (stopping.wait_for(std::chrono::milliseconds{10}) != std::future_status::ready)
    call(bound_);
}

bool metrics_server::is_stuck() const {
  const std::chrono::steady_clock::time_point last = last_beat_;
  return last != std::chrono::steady_clock::time_point{} &&
         std::chrono::steady_clock::now() - last > stuck_after_;
}

int metrics_server::answer(mg_connection* caller) const {
  const mg_request_info& request = *mg_get_request_info(caller);
  const std::string_view method = request.request_method;
  const std::string_view path = request.local_uri != nullptr ? request.local_uri : "";
  if (method != "GET" && method != "HEAD")
    return reply(caller, http_wrong_method, "only GET and HEAD\n");
  if (path == "/metrics")
    return reply(caller, http_ok, board_.text());
  if (path != "/healthz" && path != "/readyz")
    return reply(caller, http_not_found, "try /metrics, /healthz or /readyz\n");
  if (is_stuck())
    return reply(caller, http_unavailable, "stuck\n");
  if (path == "/readyz" && state_ != readiness::ready)
    return reply(caller, http_unavailable, "not ready\n");
  return reply(caller, http_ok, "ok\n");
}

http_answer ask_metrics_server(const std::string& address, const std::string& path) {
  const std::optional<host_and_port> where = numeric_address(address);
  if (!where)
    throw run_error(address + ": that host is not known");
  start_http_library();
  std::array<char, 4096> buffer{};
  const http_connection server = call(*where);
  const std::string request = fmt::format("GET {} HTTP/1.0\r\n\r\n", path);
  if (!server || mg_write(server.get(), request.data(), request.size()) <= 0 ||
      mg_get_response(server.get(), buffer.data(), buffer.size(), answer_timeout_ms) < 0)
    throw run_error(address + " does not answer; is that the address that was given to --metrics?");
  http_answer got{mg_get_response_info(server.get())->status_code, {}};
  for (int length = 0; (length = mg_read(server.get(), buffer.data(), buffer.size())) > 0;)
    got.body.append(buffer.data(), length);
  return got;
}

} // namespace tokenwarp
