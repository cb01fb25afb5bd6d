#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <thread>

namespace tokenwarp::cli {

namespace fs = std::filesystem;

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);)
    lines.push_back(line);
  return lines;
}

nlohmann::json without_execution(nlohmann::json result) {
  result.erase("execution");
  return result;
}

program::program() {
  std::string name = fs::temp_directory_path() / "tokenwarp-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), name);
  folder_ = name;
  for (const char* shared : {"examples", "bench", "docs", "tests", "README.md"})
    fs::create_symlink(fs::path(TOKENWARP_SOURCE_DIR) / shared, folder_ / shared);
  fs::create_directory(folder_ / "bin");
  fs::create_symlink(TOKENWARP_PROGRAM, folder_ / "bin/tokenwarp");
}

program::~program() {
  // A browser's last processes may still be writing there.
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

void program::write(const std::string& file, const std::string& text) const {
  fs::create_directories(path_of(file).parent_path());
  std::ofstream(path_of(file)) << text;
}

std::string program::read(const std::string& file) const {
  std::ostringstream text;
  text << std::ifstream(path_of(file)).rdbuf();
  return text.str();
}

void program::await_bytes_in(const std::string& file) const {
  std::error_code missing;
  for (int tries = 0; tries < 60'000 && !(fs::file_size(path_of(file), missing) > 0 && !missing); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds{2});
}

pid_t program::start(const std::string& command) const {
  std::vector<std::string> words = {
      "bash", "-c", R"(cd "$0" && PATH=$0/bin:$PATH && exec </dev/null >out 2>err; )" + command, folder_};
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t process = 0;
  if (const int error = ::posix_spawnp(&process, "bash", nullptr, nullptr, arguments.data(), environ))
    throw std::system_error(error, std::generic_category(), "bash");
  return process;
}

finished program::wait_for(pid_t process) const {
  int status = 0;
  if (::waitpid(process, &status, 0) != process)
    throw std::system_error(errno, std::generic_category(), "waitpid");
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read("out"), read("err")};
}

nlohmann::json program::result_of(const std::string& arguments) const {
  const finished done = tokenwarp(arguments + " --json");
  if (done.exit_code != 0)
    throw std::runtime_error("`tokenwarp " + arguments + "` failed: " + done.err);
  return nlohmann::json::parse(done.out);
}

std::string program::error_of(int exit_code, const std::string& arguments) const {
  const finished done = tokenwarp(arguments);
  EXPECT_EQ(done.exit_code, exit_code) << arguments << "\n" << done.err;
  EXPECT_EQ(done.out, "") << arguments;
  return done.err;
}

} // namespace tokenwarp::cli
