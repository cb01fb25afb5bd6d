#include "model/base/errors.hpp"
#include "runtime/logging/log.hpp"
#include "runtime/transport/switchboard.hpp"
#include "tests/support/scratch_folder.hpp"

#include <gmock/gmock.h>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;
namespace fs = std::filesystem;

parcel parcel_of(std::size_t words) {
  return {{{worker_id{}, worker_id{}, 1, std::vector<word>(words, ~word{})}}, std::nullopt};
}

/// A switchboard with a network of its own, as in another process.
struct party {
  explicit party(std::optional<key_ring> keys = std::nullopt, link_limits limits = {})
      : sockets(std::move(keys)), board(sockets, limits) {}

  void tend() {
    while (std::optional<switchboard::delivery> next = board.receive())
      senders.push_back(next->from);
    if (const std::optional<incarnation> peer = board.new_contact())
      contacts.push_back(*peer);
    board.flush();
    board.wait(1ms);
  }

  network sockets;
  switchboard board;
  std::vector<incarnation> senders;
  std::vector<incarnation> contacts;
};

void tend_until(party& one, party& other, const std::function<bool()>& is_reached) {
  for (const auto deadline = std::chrono::steady_clock::now() + 2min; !is_reached();) {
    if (std::chrono::steady_clock::now() > deadline)
      throw std::runtime_error("it never happened");
    one.tend();
    other.tend();
  }
}

/// Waits for the caller's next fresh link, sends over it, and returns who the listener saw.
incarnation introduce(party& caller, party& listener) {
  caller.contacts.clear();
  listener.senders.clear();
  tend_until(caller, listener, [&] { return !caller.contacts.empty(); });
  caller.board.send(caller.contacts.back(), parcel_of(1));
  tend_until(caller, listener, [&] { return !listener.senders.empty(); });
  return listener.senders.back();
}

TEST(address, is_a_host_and_a_port) {
  for (const char* text : {"127.0.0.1:7400", "node-1.example:0", "[::1]:65535"})
    EXPECT_EQ(to_text(parse_address(text).value()), text);
  for (const char* text :
       {"", "host", "host:", ":1", "host:65536", "host:-1", "::1:5", "[x]:1", "a;b:1", "-:1"})
    EXPECT_FALSE(parse_address(text)) << text;
  EXPECT_TRUE(is_loopback("127.1.2.3"));
  EXPECT_FALSE(is_loopback("0.0.0.0"));
  EXPECT_FALSE(is_loopback("127.example"));
  EXPECT_EQ(local_host_towards("localhost:7400"), "127.0.0.1");
}

TEST(call, by_name_notices_a_restart_and_waits_for_the_next_listener) {
  auto listener = std::make_unique<party>();
  const endpoint first = listener->board.listen();
  party caller;
  caller.board.dial("localhost:" + std::to_string(parse_address(first.address)->port));
  introduce(caller, *listener);
  EXPECT_EQ(caller.contacts.back(), first.id);

  listener = std::make_unique<party>();
  caller.board.send(first.id, parcel_of(1));
  caller.tend();
  const endpoint second = listener->board.listen(first.address);
  introduce(caller, *listener);
  EXPECT_EQ(caller.board.peers(), std::vector{second.id});
  EXPECT_EQ(listener->senders.size(), 1);
}

TEST(call, that_either_end_forgot_comes_back_as_a_new_peer_without_the_backlog) {
  party listener;
  party caller;
  const endpoint where = listener.board.listen();
  caller.board.dial(where.address);
  const incarnation first = introduce(caller, listener);

  listener.board.send(first, parcel_of(1000));
  EXPECT_GT(listener.board.backlog_bytes(first), 0);
  listener.board.forget(first);
  listener.board.send(first, parcel_of(1000));
  EXPECT_EQ(listener.board.backlog_bytes(first), 0);
  const incarnation second = introduce(caller, listener);
  EXPECT_NE(second, first);
  EXPECT_EQ(listener.board.peers(), std::vector{second});

  caller.board.forget(where.id);
  EXPECT_NE(introduce(caller, listener), second);
}

TEST(call, cannot_fill_the_listener_with_a_first_or_a_later_message) {
  party listener{std::nullopt, {.message_bytes = 400'000, .stranger_bytes = 100'000}};
  party caller;
  const endpoint where = listener.board.listen();
  caller.board.dial(where.address);
  tend_until(caller, listener, [&] { return !caller.contacts.empty(); });
  caller.board.send(where.id, parcel_of(20'000));
  introduce(caller, listener);
  EXPECT_EQ(listener.board.rejected(), 1);

  caller.board.send(where.id, parcel_of(100'000));
  caller.board.send(where.id, parcel_of(20'000));
  tend_until(caller, listener, [&] { return caller.board.backlog_bytes(where.id) == 0; });
  EXPECT_EQ(listener.senders.size(), 2);
  EXPECT_EQ(listener.board.rejected(), 2);
}

TEST(call, learns_the_limit_on_its_messages_and_is_held_to_it_until_that_is_lifted) {
  party listener{std::nullopt, {.caller_bytes = 100'000}};
  party caller;
  const endpoint where = listener.board.listen();
  caller.board.dial(where.address);
  const incarnation id = introduce(caller, listener);
  EXPECT_EQ(caller.board.callee_limit_bytes(), 100'000);

  caller.board.send(where.id, parcel_of(20'000));
  tend_until(caller, listener, [&] { return caller.board.backlog_bytes(where.id) == 0; });
  EXPECT_EQ(listener.senders.size(), 1);
  listener.board.lift_limit(id);
  caller.board.send(where.id, parcel_of(20'000));
  tend_until(caller, listener, [&] { return caller.board.backlog_bytes(where.id) == 0; });
  EXPECT_EQ(listener.senders.size(), 2);
}

TEST(listening, beyond_loopback_without_keys_is_refused_with_the_remedy) {
  for (const char* address : {"0.0.0.0:0", "*:0", "[::]:0"})
    EXPECT_THAT([&] { party{}.board.listen(address); },
                ThrowsMessage<model_error>(HasSubstr("`tokenwarp keygen DIR`")));
}

class cluster_keys : public testing::Test {
protected:
  cluster_keys() {
    generate_keys(scratch / "ours");
    generate_keys(scratch / "theirs");
  }

  /// From a folder with only the files that the role is said to need.
  key_ring ours(key_role role) {
    extract_keys(scratch / "ours", role, scratch / name_of(role));
    return load_keys(scratch / name_of(role), role);
  }

  scratch_folder scratch;
};

TEST_F(cluster_keys, are_private_and_never_overwritten) {
  const std::string before = scratch.read("ours/node.secret");
  EXPECT_NE(before, scratch.read("theirs/node.secret"));
  EXPECT_EQ(fs::status(scratch / "ours/node.secret").permissions(),
            fs::perms::owner_read | fs::perms::owner_write);
  fs::remove(scratch / "ours/coordinator.secret");
  EXPECT_THAT([&] { generate_keys(scratch / "ours"); }, ThrowsMessage<model_error>(HasSubstr("exists")));
  EXPECT_EQ(scratch.read("ours/node.secret"), before);
  EXPECT_FALSE(fs::exists(scratch / "ours/coordinator.secret"));
}

TEST_F(cluster_keys, are_written_over_what_a_killed_process_has_left) {
  fs::create_directory(scratch / "again");
  scratch.write("again/node.secret.tmp", "half a k");
  generate_keys(scratch / "again");
  EXPECT_EQ(std::distance(fs::directory_iterator{scratch / "again"}, {}), 6);
  EXPECT_EQ(fs::status(scratch / "again/node.secret").permissions(),
            fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(load_keys(scratch / "again", key_role::node).public_key + '\n',
            scratch.read("again/node.public"));
}

TEST_F(cluster_keys, leave_nothing_if_the_last_cannot_be_written) {
  fs::create_directories(scratch / "blocked/client.public.tmp/in_the_way");
  EXPECT_THAT([&] { generate_keys(scratch / "blocked"); },
              ThrowsMessage<model_error>(HasSubstr("client.public: cannot write")));
  EXPECT_EQ(std::distance(fs::directory_iterator{scratch / "blocked"}, {}), 1);
}

TEST_F(cluster_keys, of_one_role_are_extracted_without_the_secrets_of_the_others) {
  const std::string public_key = scratch.read("ours/coordinator.public");
  fs::remove(scratch / "ours/coordinator.public");
  extract_keys(scratch / "ours", key_role::node, scratch / "node");
  EXPECT_EQ(scratch.read("node/coordinator.public"), public_key);
  EXPECT_EQ(scratch.read("node/node.secret"), scratch.read("ours/node.secret"));
  EXPECT_EQ(std::distance(fs::directory_iterator{scratch / "node"}, {}), 2);
}

TEST_F(cluster_keys, can_be_extracted_again_but_not_over_those_of_another_set) {
  extract_keys(scratch / "ours", key_role::node, scratch / "node");
  EXPECT_NO_THROW(extract_keys(scratch / "ours", key_role::node, scratch / "node"));
  EXPECT_THAT([&] { extract_keys(scratch / "theirs", key_role::client, scratch / "node"); },
              ThrowsMessage<model_error>(HasSubstr("coordinator.public exists")));
  EXPECT_EQ(scratch.read("node/coordinator.public"), scratch.read("ours/coordinator.public"));
  EXPECT_FALSE(fs::exists(scratch / "node/client.secret"));
}

TEST_F(cluster_keys, that_are_missing_or_malformed_are_named) {
  const auto load = [&] { load_keys(scratch / "ours", key_role::client); };
  for (const std::string& text : {std::string{"short"}, std::string(41, 'a'), std::string(40, '\xff')}) {
    scratch.write("ours/client.secret", text);
    EXPECT_THAT(load, ThrowsMessage<model_error>(HasSubstr("client.secret is not a key")));
  }
  fs::remove(scratch / "ours/client.secret");
  EXPECT_THAT(load, ThrowsMessage<model_error>(HasSubstr("client.secret, coordinator.public")));
}

TEST_F(cluster_keys, admit_nodes_and_clients_and_tell_them_apart) {
  party coordinator{ours(key_role::coordinator)};
  const endpoint where = coordinator.board.listen();
  for (const key_role role : {key_role::node, key_role::client}) {
    party caller{ours(role)};
    caller.board.dial(where.address);
    EXPECT_EQ(coordinator.board.may_be_node(introduce(caller, coordinator)), role == key_role::node);
  }
}

TEST_F(cluster_keys, join_nodes_to_each_other) {
  party one{ours(key_role::node)};
  party other{ours(key_role::node)};
  const endpoint first = one.board.listen();
  const endpoint second = other.board.listen();
  one.board.connect(second);
  other.board.connect(first);
  one.board.send(second.id, parcel_of(1));
  tend_until(one, other, [&] { return !other.senders.empty(); });
  EXPECT_EQ(other.senders, std::vector{first.id});
}

TEST_F(cluster_keys, that_are_wrong_or_absent_get_nothing_and_are_named_as_the_cause) {
  party coordinator{ours(key_role::coordinator)};
  const endpoint where = coordinator.board.listen();
  const key_ring foreign = load_keys(scratch / "theirs", key_role::client);
  // CURVE alone would admit this one.
  key_ring knows_the_coordinator = foreign;
  knows_the_coordinator.coordinator_key = ours(key_role::client).coordinator_key;
  for (const auto& keys :
       std::vector<std::optional<key_ring>>{knows_the_coordinator, foreign, std::nullopt}) {
    party caller{keys};
    caller.board.dial(where.address);
    tend_until(caller, coordinator,
               [&] { return caller.board.was_turned_away() || !caller.contacts.empty(); });
    EXPECT_THAT(caller.contacts, testing::IsEmpty());
    EXPECT_THAT(caller.board.why_unanswered(), HasSubstr("key may be the cause"));
  }
  EXPECT_THAT(coordinator.board.peers(), testing::IsEmpty());
}

TEST(log, keeps_any_text_within_one_line_and_drops_lower_levels) {
  const auto logged = [](log_format format) {
    testing::internal::CaptureStderr();
    start_log(format, log_level::warning);
    log_info("dropped");
    log_warning("a\"b\\\n\x1b{}%v \xc3\xa9\xff");
    return testing::internal::GetCapturedStderr();
  };
  EXPECT_THAT(logged(log_format::json),
              testing::EndsWith(R"("level": "warning", "message": "a\"b\\\n\u001b{}%v é\ufffd"})"
                                "\n"));
  EXPECT_THAT(logged(log_format::text), testing::AllOf(HasSubstr(R"(Z warning: a"b\\n\u001b{}%v é\ufffd)"),
                                                       testing::Not(HasSubstr("dropped"))));
  start_log(log_format::text, log_level::error);
}

} // namespace
} // namespace tokenwarp
