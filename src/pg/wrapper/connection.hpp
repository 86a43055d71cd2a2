// A connection to a provider. It sends many statements in one round trip, and leaves no transaction
// open.
//
//   Connection connection(server, user);
//   connection.send({"SELECT ...", "SELECT ..."});
//   connection.read_reply(take_row);
//   connection.read_reply(take_row);
//   connection.release();
//
// A connection that is not released is closed. So after an error or a cancel, no half-read reply is
// left for the next statement.
#pragma once

#include <libpq-fe.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "pg/wrapper/options.hpp"

namespace nvdd::pg {

class Connection {
 public:
  struct Closer {
    void operator()(PGconn* link) const;
  };
  using Link = std::unique_ptr<PGconn, Closer>;

  // Takes the kept connection of the user's mapping, or opens one.
  Connection(Oid server, Oid user);

  // Does not wait for the provider. The statements may leave out the schema of any extension.
  void send(std::vector<std::string> statements);

  // A row has `fields` values as text, of which each may be null.
  using TakeRow = std::function<void(const std::vector<char*>&)>;
  // Reads the reply to the next statement. Rows are not held, so a flood takes no memory here.
  void read_reply(std::size_t fields, const TakeRow& take);

  // Every reply must have been read.
  void release();

 private:
  using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

  void open();
  void transmit();
  void read_preamble();
  void wait_for(int events, long milliseconds = -1);
  // Returns null at the end of a statement, and if the connection is lost.
  Result next_result();
  Result expect(ExecStatusType status, ExecStatusType or_status);
  [[noreturn]] void fail(const PGresult* result, int otherwise = ERRCODE_CONNECTION_FAILURE) const;

  std::string server_name_;
  Oid mapping_;
  ConnectionOptions options_;
  bool needs_password_;
  Link link_;
  bool may_be_stale_ = false;
  std::vector<std::string> statements_;
  std::size_t replies_read_ = 0;
};

}  // namespace nvdd::pg
