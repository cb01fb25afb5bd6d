#pragma once

#include "actors/child_process.hpp"
#include "tests/cli/program.hpp"
#include "tests/support/await.hpp"

#include <nlohmann/json.hpp>

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>
#include <map>

namespace tokenwarp::cli {

/// Below the ephemeral ports, so that no connection takes it while the coordinator is down.
inline int free_port() {
  for (int port = 20'000 + getpid() % 10'000;; ++port) {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    address.sin_port = htons(static_cast<std::uint16_t>(port));
    const int trial = socket(AF_INET, SOCK_STREAM, 0);
    const bool is_free = bind(trial, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
    close(trial);
    if (is_free)
      return port;
  }
}

/// Daemons of its own on the loopback interface, each with its output in a file of its name.
class with_daemons : public program {
protected:
  void TearDown() override {
    if (HasFailure())
      for (const auto& [name, process] : daemons)
        std::cout << "--- " << name << '\n' << read(name + ".log");
  }

  void launch(const std::string& name, const std::string& arguments) {
    daemons.erase(name);
    const std::string line =
        R"(cd "$0" && exec bin/tokenwarp )" + arguments + " >" + name + ".out 2>>" + name + ".log";
    daemons.try_emplace(name, std::vector<std::string>{"sh", "-c", line, path_of("")});
  }

  void start_coordinator(const std::string& flags = "") {
    launch("coordinator", "coordinator --listen 127.0.0.1:" + port + " --state state " + flags);
  }

  void start_node(const std::string& name, const std::string& flags = "--workers 1") {
    launch(name, "node --join localhost:" + port + " --name " + name + ' ' + flags);
  }

  void signal(const std::string& name, int number) { kill(daemons.at(name).id(), number); }

  /// Returns whether it exited with 0.
  bool await_exit(const std::string& name) {
    await("the end of " + name, [&] { return daemons.at(name).has_ended(); });
    return daemons.at(name).succeeded();
  }

  [[nodiscard]] nlohmann::json status() const { return result_of("status" + cluster); }

  [[nodiscard]] std::string submit(const std::string& arguments) const {
    return result_of("run " + arguments + " --detach" + cluster)["job"];
  }

  void await_state(std::size_t job, const std::string& state) const {
    await("the state " + state, [&] { return status()["jobs"][job]["state"] == state; });
  }

  std::string port = std::to_string(free_port());
  std::string cluster = " --cluster localhost:" + port;
  std::map<std::string, child_process> daemons;
};

} // namespace tokenwarp::cli
