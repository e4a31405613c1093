#include "sample_tables.h"

#include "../escaping.h"

#include <fissura/base/errors.h>

#include <set>

namespace fissura::detail {
namespace {

constexpr const char* sample_columns =
    "x,y,z,pressure_head,displacement_x,displacement_y,displacement_z,aperture,pressure,"
    "piezometric_head,contact_pressure,slip,shear_traction,slip_tendency,state";

std::string column_of(double value) {
  return std::isnan(value) ? "," : "," + exact_text(value);
}

std::string sample_fields(const Sample& s) {
  std::string text;
  for (const double value :
       {s.pressure_head, s.displacement[0], s.displacement[1], s.displacement[2], s.aperture,
        s.pressure, s.piezometric_head, s.contact_pressure, s.slip, s.shear_traction,
        s.slip_tendency, s.state})
    text += column_of(value);
  return text;
}

} // namespace

Point position_in(const Frame& frame, int dim, const Coordinates& given,
                  const std::string& origin) {
  if (dim == 2 && given.size() == 2)
    return frame.point(Vec<2>({given[0], given[1]}));
  if (given.size() != 3)
    throw InputError(origin + ": a point in this mesh needs 3 coordinates.");
  const Point point(given[0], given[1], given[2]);
  if (dim == 2 && std::abs(point[frame.axes[2]] - frame.offset) > 1e-9 * (1 + point.norm()))
    throw InputError(concat(origin, ": ", to_text(point), " is outside the mesh, whose plane is ",
                            "xyz"[frame.axes[2]], " = ", frame.offset, "."));
  return point;
}

template <int dim>
SampleTable<dim>::SampleTable(const Mesh<dim>& mesh, const std::vector<Probe>& probes,
                              bool interpolates)
    : header_(std::string("time,probe,") + sample_columns) {
  for (Index i = 0; i < count(probes); ++i)
    add_point(csv_field(probes[i].name),
              position_in(mesh.frame, dim, probes[i].at, probes[i].origin), probes[i].medium, i);
  locate_points(mesh, probes, "probe", interpolates);
}

template <int dim>
SampleTable<dim>::SampleTable(const Mesh<dim>& mesh, const std::vector<Line>& lines,
                              bool interpolates)
    : header_(std::string("time,line,distance,") + sample_columns) {
  constexpr Index most_points = 1'000'000;
  for (Index i = 0; i < count(lines); ++i) {
    const Line& line = lines[i];
    if (line.points < 2 || line.points > most_points - count(rows_))
      throw InputError(concat(line.origin,
                              ": a line has at least 2 points, and all lines together "
                              "at most ",
                              most_points, "."));
    const Point from = position_in(mesh.frame, dim, line.from, line.origin);
    const Vec<3> span = position_in(mesh.frame, dim, line.to, line.origin) - from;
    for (int k = 0; k < line.points; ++k) {
      const double share = static_cast<double>(k) / (line.points - 1);
      add_point(csv_field(line.name) + "," + exact_text(share * span.norm()), from + share * span,
                line.medium, i);
    }
  }
  locate_points(mesh, lines, "line", interpolates);
}

template <int dim>
void SampleTable<dim>::add_point(const std::string& label, const Point& point, Medium medium,
                                 Index owner) {
  auto& points = points_[static_cast<int>(medium)];
  rows_.push_back({concat(label, ",", exact_text(point[0]), ",", exact_text(point[1]), ",",
                          exact_text(point[2])),
                   medium, count(points), owner});
  points.push_back(point);
}

template <int dim>
template <class Owner>
void SampleTable<dim>::locate_points(const Mesh<dim>& mesh, const std::vector<Owner>& owners,
                                     const char* kind, bool interpolates) {
  for (const Medium medium : {Medium::rock, Medium::fracture})
    samplers_.emplace_back(mesh, points_[static_cast<int>(medium)], medium, interpolates);
  std::vector<char> is_inside(owners.size());
  for (const Row& row : rows_)
    is_inside[row.owner] |= samplers_[static_cast<int>(row.medium)].is_inside(row.point) ? 1 : 0;

  std::set<std::string> names;
  for (Index i = 0; i < count(owners); ++i) {
    const Owner& owner = owners[i];
    const std::string name =
        concat(owner.origin, owner.origin.empty() ? "The " : ": the ", kind, " '", owner.name, "'");
    if (!names.insert(owner.name).second)
      throw InputError(name + " has the name of an earlier one. Rename it.");
    if (is_inside[i] == 0)
      throw InputError(name + (owner.medium == Medium::rock
                                   ? " lies outside the mesh. Move it inside."
                                   : " lies on no fracture. Move it, or remove 'in: fracture'."));
  }
}

template <int dim>
std::string SampleTable<dim>::header(const std::vector<OutputField>& further) const {
  std::string text = header_;
  for (const OutputField& field : further)
    if (field.components() == 1)
      text += "," + csv_field(field.name());
  return text;
}

template <int dim>
std::string SampleTable<dim>::rows(const Solution<dim>& solution,
                                   const std::vector<OutputField>& further) const {
  std::string text;
  if (rows_.empty())
    return text;
  const std::array samples{samplers_[0](solution), samplers_[1](solution)};
  std::vector<std::array<std::vector<double>, 2>> columns;
  for (const OutputField& field : further)
    if (field.components() == 1)
      columns.push_back({samplers_[0](solution, field), samplers_[1](solution, field)});
  for (const Row& row : rows_) {
    const int medium = static_cast<int>(row.medium);
    text +=
        exact_text(solution.time()) + "," + row.label + sample_fields(samples[medium][row.point]);
    for (const auto& column : columns)
      text += column_of(column[medium][row.point]);
    text += "\n";
  }
  return text;
}

template class SampleTable<2>;
template class SampleTable<3>;

} // namespace fissura::detail
