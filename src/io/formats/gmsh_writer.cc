#include <fissura/io/formats/mesh_file.h>

#include "../../network/shape_geometry.h"
#include "../output_file.h"

#include <fissura/base/text.h>

#include <map>

namespace fissura {
namespace {

using detail::exact_text;

std::string quoted_name(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c == '"' || c == '\n' || c == '\r'; }, '_');
  return '"' + name + '"';
}

std::string spelled_point(const Point& x) {
  return exact_text(x[0]) + " " + exact_text(x[1]) + " " + exact_text(x[2]);
}

class GmshWriter {
public:
  GmshWriter(const MeshData& mesh, const std::filesystem::path& file, GmshFormat format)
      : mesh_(mesh), out_(file, detail::OutputFile::Mode::replace),
        has_entities_(format == GmshFormat::version_4_1) {
    // Format 2.2 repeats an element for each of its regions.
    for (int dim = 0; dim <= 3; ++dim)
      for (const auto& element : mesh.elements[dim])
        for (const int region : regions_of(element.tag.label)) {
          entries_.push_back({count(entries_) + 1, dim, region, &element});
          if (has_entities_)
            break;
        }
    if (has_entities_)
      std::stable_sort(entries_.begin(), entries_.end(),
                       [](const Entry& a, const Entry& b) { return a.entity() < b.entity(); });
  }

  void write() {
    write_section("MeshFormat", has_entities_ ? "4.1 0 8\n" : "2.2 0 8\n");
    std::string names;
    for (const Region& region : mesh_.regions.regions)
      if (!region.name.empty())
        names += concat(region.dim, " ", region.id, " ", quoted_name(region.name), "\n");
    write_section("PhysicalNames", counted(names));
    if (has_entities_)
      write_by_entities();
    else
      write_as_lists();
    for (const auto& column : mesh_.values.columns)
      write_field(column);
    out_.close();
  }

private:
  struct Entry {
    Index number;
    int dim, region;
    const MeshData::Element* element;

    /// Each label is one, with its dimension and a number from 1.
    std::pair<int, Index> entity() const { return {dim, element->tag.label - no_index + 1}; }

    std::string vertices() const {
      std::string text;
      for (int k = 0; k <= dim; ++k)
        text.append(" ") += std::to_string(element->vertices[k] + 1);
      return text + "\n";
    }
  };

  static int type_of(int dim) { return std::array{15, 1, 2, 4}[dim]; }

  static std::string counted(const std::string& lines) {
    return concat(std::count(lines.begin(), lines.end(), '\n'), "\n") + lines;
  }

  std::vector<int> regions_of(Index label) const {
    std::vector<int> ids;
    if (label != no_index)
      for (const Index region : mesh_.regions.labels[label])
        ids.push_back(mesh_.regions.regions[region].id);
    return ids.empty() ? std::vector{0} : ids;
  }

  void write_section(const std::string& name, const std::string& content) {
    out_.write("$" + name + "\n");
    out_.write(content);
    out_.write("$End" + name + "\n");
  }

  void write_as_lists() {
    std::string lines;
    for (Index i = 0; i < count(mesh_.points); ++i)
      lines += std::to_string(i + 1) + " " + spelled_point(mesh_.points[i]) + "\n";
    write_section("Nodes", counted(std::exchange(lines, {})));
    for (const Entry& entry : entries_) {
      lines += std::to_string(entry.number);
      for (const int value : {type_of(entry.dim), 2, entry.region, std::max(entry.region, 1)})
        lines.append(" ") += std::to_string(value);
      lines += entry.vertices();
    }
    write_section("Elements", counted(lines));
  }

  void write_by_entities() {
    std::array<int, 4> n_entities{};
    std::string entities, blocks;
    for (auto first = entries_.begin(), last = first; first != entries_.end(); first = last) {
      const auto [dim, entity] = first->entity();
      detail::Bounds bounds;
      std::string lines;
      for (; last != entries_.end() && last->entity() == first->entity(); ++last) {
        lines += std::to_string(last->number) + last->vertices();
        for (int k = 0; k <= dim; ++k)
          bounds.include(mesh_.points[last->element->vertices[k]]);
      }
      blocks += concat(dim, " ", entity, " ", type_of(dim), " ") + counted(lines);
      ++n_entities[dim];
      const std::vector<int> regions = regions_of(first->element->tag.label);
      entities += concat(entity, " ", spelled_point(bounds.lower), " ",
                         dim > 0 ? spelled_point(bounds.upper) + " " : "", regions.size());
      for (const int region : regions)
        entities += concat(" ", region);
      entities += dim > 0 ? " 0\n" : "\n";
    }
    write_section("Entities", concat(n_entities[0], " ", n_entities[1], " ", n_entities[2], " ",
                                     n_entities[3], "\n", entities));

    const Index n = count(mesh_.points);
    const auto [dim, entity] = entries_.empty() ? std::pair(0, 1) : entries_.back().entity();
    std::string nodes = concat("1 ", n, " 1 ", n, "\n", dim, " ", entity, " 0 ", n, "\n");
    for (Index i = 1; i <= n; ++i)
      nodes += std::to_string(i) + "\n";
    for (const Point& point : mesh_.points)
      nodes += spelled_point(point) + "\n";
    write_section("Nodes", nodes);
    write_section("Elements", concat(n_entities[0] + n_entities[1] + n_entities[2] + n_entities[3],
                                     " ", entries_.size(), " 1 ", entries_.size(), "\n") +
                                  blocks);
  }

  /// meshio needs a value for every element, so in format 4.1 those without one get NaN.
  void write_field(const ElementValues::Column& column) {
    std::string lines;
    for (const Entry& entry : entries_)
      if (const double* values = column.at(entry.element->tag.row);
          values != nullptr || has_entities_) {
        lines += std::to_string(entry.number);
        for (int k = 0; k < column.components; ++k)
          lines.append(" ") += values != nullptr ? exact_text(values[k]) : "nan";
        lines += '\n';
      }
    write_section("ElementData", concat("1\n", quoted_name(column.name), "\n1\n0\n3\n0\n",
                                        column.components, "\n") +
                                     counted(lines));
  }

  const MeshData& mesh_;
  detail::OutputFile out_;
  bool has_entities_;
  std::vector<Entry> entries_; ///< In the file's order.
};

} // namespace

void write_gmsh(const MeshData& mesh, const std::filesystem::path& file, GmshFormat format) {
  GmshWriter(mesh, file, format).write();
}

void write_gmsh(const MeshData& mesh, const std::filesystem::path& file) {
  write_gmsh(mesh, file, GmshFormat::version_2_2);
}

} // namespace fissura
