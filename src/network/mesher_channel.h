#pragma once

#include "gmsh_job.h"

#include <string>

// What the library and its mesher program say to each other. Both are of one build.

namespace fissura::detail {

/// A GmshJob that owns its parts.
struct MesherRequest {
  bool wants_bounds_only = false;
  Domain domain;
  std::vector<FractureShape> fractures{};
  /// Its cell size travels as a formula. If it is none, the mesher asks for each value.
  MeshingOptions options{};
  Vec<3> origin{};
  int attempt = 0;
};

std::string to_bytes(MesherRequest request);
std::string to_bytes(GmshOutcome outcome);
/// The cell size is `ask` unless it has travelled.
MesherRequest request_from(const std::string& bytes, const Field& ask);
GmshOutcome outcome_from(const std::string& bytes);

/// Messages over a socket. The mesher's end is its standard input.
class MesherChannel {
public:
  enum class Kind : char { request, size_question, size_answer, outcome };

  struct Message {
    Kind kind;
    std::string bytes;
  };

  /// It takes over the socket.
  explicit MesherChannel(int socket) : socket_(socket) {}
  MesherChannel(const MesherChannel&) = delete;
  MesherChannel& operator=(const MesherChannel&) = delete;
  ~MesherChannel();

  /// A failure shows in the next receive().
  void send(Kind kind, const std::string& bytes) const;

  /// Nothing if the other end has closed, or has been silent for this long.
  std::optional<Message> receive(double seconds) const;

private:
  bool read(char* bytes, std::size_t size, double seconds) const;

  int socket_;
};

} // namespace fissura::detail
