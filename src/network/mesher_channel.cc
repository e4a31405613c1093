#include "mesher_channel.h"

#include <fissura/base/formula.h>
#include <fissura/base/phase_times.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/string.hpp>

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstring>
#include <sstream>

namespace fissura::detail {
namespace {

/// Writes values to an archive, or reads them from one.
template <class Archive>
class Transfer {
public:
  explicit Transfer(Archive& archive) : archive_(archive) {}

  template <class... Values>
  void operator()(Values&... values) {
    (one(values), ...);
  }

private:
  template <class T>
  void one(T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    archive_& boost::serialization::make_binary_object(&value, sizeof(T));
  }

  template <class T>
  void one(std::vector<T>& list) {
    std::size_t size = list.size();
    one(size);
    list.resize(size);
    if constexpr (std::is_trivially_copyable_v<T>)
      archive_& boost::serialization::make_binary_object(list.data(), size * sizeof(T));
    else
      for (T& item : list)
        one(item);
  }

  void one(std::string& text) { archive_& text; }
  void one(Region& region) { (*this)(region.dim, region.id, region.name); }
  void one(FractureShape& shape) { (*this)(shape.points, shape.region, shape.grows_from); }
  void one(Opening& o) { (*this)(o.name, o.profile, o.extrusion, o.cell_size, o.is_filled); }
  void one(MeshingOptions::Refinement& r) { (*this)(r.regions, r.cell_size); }

  void one(GmshOutcome& outcome) {
    MeshData& mesh = outcome.mesh;
    (*this)(outcome.status, outcome.message, outcome.suspects, mesh.regions.regions,
            mesh.regions.labels, mesh.points);
    for (auto& elements : mesh.elements)
      one(elements);
  }

  void one(MesherRequest& request) {
    Domain& domain = request.domain;
    MeshingOptions& options = request.options;
    std::string file = domain.file, size = options.cell_size.expression(),
                size_origin = options.cell_size.origin();
    (*this)(request.wants_bounds_only, domain.lower, domain.upper, file, domain.openings,
            request.fractures, size, size_origin, options.fracture_cell_size, options.refinements,
            options.grading, options.tolerance, options.tip_cell_size, options.order,
            options.follows_geometry, options.bytes_per_cell, request.origin, request.attempt);
    domain.file = file;
    if (const auto number = parse_number(size))
      options.cell_size = *number;
    else if (!size.empty())
      options.cell_size = formula(size);
    options.cell_size.named(size_origin);
  }

  Archive& archive_;
};

template <class T>
std::string packed(T& value) {
  std::ostringstream stream;
  boost::archive::binary_oarchive archive(stream);
  Transfer{archive}(value);
  return stream.str();
}

template <class T>
T unpacked(const std::string& bytes, T value) {
  std::istringstream stream(bytes);
  boost::archive::binary_iarchive archive(stream);
  Transfer{archive}(value);
  return value;
}

} // namespace

std::string to_bytes(MesherRequest request) {
  return packed(request);
}

std::string to_bytes(GmshOutcome outcome) {
  return packed(outcome);
}

MesherRequest request_from(const std::string& bytes, const Field& ask) {
  MesherRequest request;
  request.options.cell_size = ask;
  return unpacked(bytes, request);
}

GmshOutcome outcome_from(const std::string& bytes) {
  return unpacked(bytes, GmshOutcome());
}

MesherChannel::~MesherChannel() {
  close(socket_);
}

void MesherChannel::send(Kind kind, const std::string& bytes) const {
  const std::uint64_t size = bytes.size();
  std::string frame(1, static_cast<char>(kind));
  frame.append(reinterpret_cast<const char*>(&size), sizeof(size)) += bytes;
  for (std::string_view left = frame; !left.empty();) {
    const ssize_t n = ::send(socket_, left.data(), left.size(), MSG_NOSIGNAL);
    if (n < 0 && errno != EINTR)
      return;
    left.remove_prefix(std::max<ssize_t>(n, 0));
  }
}

bool MesherChannel::read(char* bytes, std::size_t size, double seconds) const {
  for (const Stopwatch watch; size > 0 && watch.seconds() < seconds;) {
    pollfd waiting{socket_, POLLIN, 0};
    if (poll(&waiting, 1, 100) <= 0)
      continue;
    const ssize_t n = ::read(socket_, bytes, size);
    if (n == 0 || (n < 0 && errno != EINTR))
      return false;
    bytes += std::max<ssize_t>(n, 0);
    size -= std::max<ssize_t>(n, 0);
  }
  return size == 0;
}

std::optional<MesherChannel::Message> MesherChannel::receive(double seconds) const {
  std::uint64_t size = 0;
  std::array<char, 1 + sizeof(size)> head{};
  if (!read(head.data(), head.size(), seconds))
    return std::nullopt;
  std::memcpy(&size, &head[1], sizeof(size));
  Message message{static_cast<Kind>(head[0]), std::string(size, '\0')};
  if (!read(message.bytes.data(), size, seconds))
    return std::nullopt;
  return message;
}

} // namespace fissura::detail
