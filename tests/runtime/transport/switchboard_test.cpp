#include "runtime/transport/switchboard.hpp"

#include "cli/system/open_files.hpp"
#include "runtime/transport/wire.hpp"

#include <gtest/gtest.h>
#include <zmq.hpp>

#include <unistd.h>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

parcel numbered(std::uint32_t number, std::size_t words) {
  return {{{worker_id{}, worker_id{}, number, std::vector<word>(words, number)}}, std::nullopt};
}

class switchboard_test : public testing::Test {
protected:
  /// Keeps both ends going until `reader` has a message.
  static switchboard::delivery await(switchboard& reader, switchboard& writer) {
    for (const auto deadline = std::chrono::steady_clock::now() + 2min;
         std::chrono::steady_clock::now() < deadline;) {
      if (std::optional<switchboard::delivery> next = reader.receive())
        return std::move(*next);
      reader.flush();
      EXPECT_FALSE(writer.receive());
      writer.flush();
      reader.wait(1ms);
    }
    throw std::runtime_error("nothing came");
  }

  static bool is_numbered(const switchboard::delivery& got, std::uint32_t number, std::size_t words) {
    const batch& only = std::get<parcel>(got.content).batches.at(0);
    return only.round == number && only.words == std::vector<word>(words, number);
  }

  /// A connection to this test's own server that speaks no protocol by itself.
  zmq::socket_t bare_socket() {
    zmq::socket_t socket{bare_context, zmq::socket_type::dealer};
    socket.set(zmq::sockopt::linger, 0);
    socket.connect("tcp://" + where.address);
    return socket;
  }

  [[nodiscard]] frame first_frame(const message& content) const {
    frame piece;
    piece.sender = incarnation{1};
    piece.receiver = where.id;
    piece.sequence = 1;
    piece.payload = encode(content);
    return piece;
  }

  network sockets;
  zmq::context_t bare_context;
  switchboard server{sockets};
  switchboard client{sockets};
  endpoint where = server.listen();
};

TEST_F(switchboard_test, answers_a_peer_that_does_not_listen_with_messages_larger_than_a_frame) {
  client.connect(where);
  client.send(where.id, node_ready{});
  const incarnation caller = await(server, client).from;

  constexpr std::size_t words = 3 * max_frame_bytes / sizeof(word);
  server.send(caller, numbered(7, words));
  const switchboard::delivery reply = await(client, server);
  EXPECT_EQ(reply.from, where.id);
  EXPECT_TRUE(is_numbered(reply, 7, words));
}

TEST_F(switchboard_test, a_stalled_reader_loses_nothing) {
  // A window beyond ZeroMQ's and the kernel's queues, so that the socket itself must refuse frames.
  link_limits wide;
  wide.window_pieces = 100'000;
  wide.resend_after = 1min;
  constexpr std::uint32_t count = 4000;
  constexpr std::size_t words = 1024;

  switchboard writer{sockets, wide};
  const endpoint writer_endpoint = writer.listen();
  client.connect(writer_endpoint);
  client.send(writer_endpoint.id, node_ready{});
  const incarnation reader = await(writer, client).from;

  for (std::uint32_t number = 0; number < count; ++number)
    writer.send(reader, numbered(number, words));
  EXPECT_GT(writer.backlog_bytes(reader), count * words * sizeof(word));
  for (std::uint32_t number = 0; number < count; ++number)
    ASSERT_TRUE(is_numbered(await(client, writer), number, words)) << number;
}

TEST_F(switchboard_test, resends_to_a_stalled_peer_arrive_only_once) {
  link_limits impatient;
  impatient.resend_after = 1ms;
  switchboard writer{sockets, impatient};
  server.connect(writer.listen());
  writer.connect(where);

  for (std::uint32_t number = 0; number < 300; ++number)
    writer.send(where.id, numbered(number, 1));
  for (int stalled = 0; stalled < 20; ++stalled) {
    writer.wait(2ms);
    writer.flush();
  }
  writer.send(where.id, quit_order{});
  for (std::uint32_t number = 0; number < 300; ++number)
    ASSERT_TRUE(is_numbered(await(server, writer), number, 1)) << number;
  EXPECT_TRUE(std::holds_alternative<quit_order>(await(server, writer).content));
}

TEST_F(switchboard_test, rejects_malformed_frames_other_versions_and_other_incarnations_and_goes_on) {
  frame newer = first_frame(quit_order{});
  ++newer.version;
  frame stale = first_frame(quit_order{});
  stale.receiver = incarnation{2};
  frame garbled = first_frame(quit_order{});
  garbled.payload = "\xff\xff";
  frame good = first_frame(node_ready{});
  good.sequence = 2;

  zmq::socket_t bare = bare_socket();
  bare.send(zmq::str_buffer("two"), zmq::send_flags::sndmore);
  for (const std::string& bytes : {std::string{"parts"}, std::string{"\xff no frame"}, std::string{},
                                   encode(newer), encode(stale), encode(garbled), encode(good)})
    bare.send(zmq::buffer(bytes));
  EXPECT_TRUE(std::holds_alternative<node_ready>(await(server, client).content));
  EXPECT_EQ(server.rejected(), 6U);
}

TEST_F(switchboard_test, connects_to_more_peers_than_zeromq_allows_by_default) {
  constexpr std::uint64_t peers = ZMQ_MAX_SOCKETS_DFLT + 10;
  cli::allow_many_open_files();
  if (static_cast<std::uint64_t>(sysconf(_SC_OPEN_MAX)) < 3 * peers + 100)
    GTEST_SKIP() << "this process may not open enough files";
  for (std::uint64_t peer = 1; peer <= peers; ++peer)
    client.connect({where.address, incarnation{peer}});
  EXPECT_EQ(client.peers().size(), peers);
}

TEST_F(switchboard_test, drops_the_connection_of_an_oversized_frame) {
  zmq::socket_t bare = bare_socket();
  ASSERT_EQ(zmq_socket_monitor(bare.handle(), "inproc://events", ZMQ_EVENT_DISCONNECTED), 0);
  zmq::socket_t events{bare_context, zmq::socket_type::pair};
  events.set(zmq::sockopt::rcvtimeo, 120'000);
  events.connect("inproc://events");

  bare.send(zmq::buffer(encode(first_frame(numbered(1, max_frame_bytes / sizeof(word))))));
  zmq::message_t disconnected;
  ASSERT_TRUE(events.recv(disconnected));
  zmq_socket_monitor(bare.handle(), nullptr, 0);

  client.connect(where);
  client.send(where.id, node_ready{});
  EXPECT_TRUE(std::holds_alternative<node_ready>(await(server, client).content));
}

} // namespace
} // namespace tokenwarp
