#include "gmsh_cursor.h"
#include "mesh_readers.h"

#include <map>

namespace fissura::detail {
namespace {

/// Finds what a file's ids stand for, however sparse or unordered they are.
template <class T>
class IdTable {
public:
  void add(GlobalIndex id, const T& value) { entries_.emplace_back(id, value); }

  /// Ends the adding. Returns an id that occurs twice, if any.
  std::optional<GlobalIndex> sort() {
    if (!std::is_sorted(entries_.begin(), entries_.end()))
      std::sort(entries_.begin(), entries_.end());
    const auto twice = std::adjacent_find(entries_.begin(), entries_.end(),
                                          [](auto& a, auto& b) { return a.first == b.first; });
    return twice == entries_.end() ? std::nullopt : std::optional(twice->first);
  }

  const T* find(GlobalIndex id) const {
    if (id > 0 && id <= count(entries_) && entries_[id - 1].first == id)
      return &entries_[id - 1].second;
    const auto at = std::partition_point(entries_.begin(), entries_.end(),
                                         [&](const auto& entry) { return entry.first < id; });
    return at != entries_.end() && at->first == id ? &at->second : nullptr;
  }

private:
  std::vector<std::pair<GlobalIndex, T>> entries_;
};

class GmshReader {
public:
  GmshReader(std::string_view bytes, const std::string& file_name) : in_(bytes, file_name) {}

  MeshData read() {
    bool has_elements = false;
    while (!in_.at_end()) {
      const std::string_view head = in_.word();
      if (head[0] != '$') { // Gmsh ignores text between sections too
        in_.rest_of_line();
        continue;
      }
      in_.section = as_utf8(head.substr(1, 40));
      in_.rest_of_line();
      has_elements = has_elements || in_.section == "Elements";
      read_section();
      in_.expect_section_end();
    }
    if (!has_elements)
      in_.fail("the file has no $Elements. It is truncated, or was saved before meshing.");
    return std::move(mesh_);
  }

private:
  void read_section() {
    const std::string& section = in_.section;
    if (section == "MeshFormat")
      read_format();
    else if (version_ == 0 && section != "Comments")
      in_.fail("the file does not start with $MeshFormat. Save it as Gmsh format 2.2 or 4.1.");
    else if (section == "PhysicalNames")
      read_names();
    else if (section == "Entities")
      read_entities();
    else if (section == "PartitionedEntities" || section == "ParametricNodes")
      in_.fail("save the mesh without partitions and without parametric coordinates.");
    else if (section == "Nodes")
      read_nodes();
    else if (section == "Elements")
      read_elements();
    else if (section == "ElementData")
      read_element_data();
    else
      in_.skip_to_section_end();
  }

  void read_format() {
    const auto version = in_.spelled<double>();
    if (!(version >= 2 && version < 3) && version != 4.1)
      in_.fail(concat("this is Gmsh format ", version, ". Save the mesh as format 2.2 or 4.1."));
    version_ = static_cast<int>(version);
    const bool is_binary = in_.spelled<int>() != 0;
    const bool has_8_bytes = in_.spelled<int>() == 8;
    in_.rest_of_line();
    in_.is_binary = is_binary;
    if (is_binary && (!has_8_bytes || in_.value<int>() != 1))
      in_.fail("this binary mesh is from another kind of machine. Save it as ASCII.");
  }

  void read_names() {
    for (Index n = in_.checked_count(in_.spelled<GlobalIndex>()); n > 0; --n) {
      const int dim = in_.spelled<int>(), id = in_.spelled<int>();
      const Index region = mesh_.regions.region(dim, id);
      mesh_.regions.regions[region].name = in_.name();
    }
  }

  /// Format 4.1 has 64-bit counts and ids. Format 2.2 has 32-bit ids, and counts on a line of text.
  GlobalIndex read_id() {
    return version_ == 4 || !in_.is_binary ? in_.value<GlobalIndex>() : in_.value<int>();
  }

  Index read_count() {
    if (version_ == 4)
      return in_.checked_count(in_.value<GlobalIndex>());
    const Index n = in_.checked_count(in_.spelled<GlobalIndex>());
    in_.rest_of_line();
    return n;
  }

  template <class T>
  void skip(Index n) {
    for (; n > 0; --n)
      in_.value<T>();
  }

  /// Elements in no physical group form region 0.
  Index label_of(int dim, const std::vector<int>& groups) {
    const auto [known, is_new] = labels_.try_emplace({dim, groups});
    if (is_new) {
      std::vector<Index> members;
      for (const int id : groups.empty() ? std::vector{0} : groups)
        members.push_back(mesh_.regions.region(dim, id == INT_MIN ? id : std::abs(id)));
      known->second = mesh_.regions.label(members);
    }
    return known->second;
  }

  void read_entities() {
    const std::array counts{read_count(), read_count(), read_count(), read_count()};
    for (int dim = 0; dim <= 3; ++dim)
      for (Index i = 0; i < counts[dim]; ++i) {
        auto& groups = entity_groups_[{dim, in_.value<int>()}];
        skip<double>(dim == 0 ? 3 : 6);
        for (Index n = read_count(); n > 0; --n)
          groups.push_back(in_.value<int>());
        if (dim > 0)
          skip<int>(read_count());
      }
  }

  void read_point() {
    Point& point = mesh_.points.emplace_back();
    for (int d = 0; d < 3; ++d)
      if (point[d] = in_.value<double>(); !std::isfinite(point[d]))
        in_.fail("a node's coordinate is not finite.");
  }

  /// Calls read_block(dim, entity, third number, count) for each block of a format 4.1 section.
  template <class BlockReader>
  void read_blocks(BlockReader read_block) {
    const Index n_blocks = read_count();
    read_count();
    skip<GlobalIndex>(2);
    for (Index block = 0; block < n_blocks; ++block) {
      const int dim = in_.value<int>(), entity = in_.value<int>(), third = in_.value<int>();
      read_block(dim, entity, third, read_count());
    }
  }

  void read_nodes() {
    if (version_ == 4)
      read_blocks([&](int dim, int, int is_parametric, Index n) {
        for (Index i = 0; i < n; ++i)
          node_ids_.add(read_id(), count(mesh_.points) + i);
        for (Index i = 0; i < n; ++i) {
          read_point();
          skip<double>(is_parametric != 0 ? dim : 0);
        }
      });
    for (Index n = version_ == 2 ? read_count() : 0; n > 0; --n) {
      node_ids_.add(read_id(), count(mesh_.points));
      read_point();
    }
    if (const auto id = node_ids_.sort())
      in_.fail(concat("node ", *id, " is defined twice."));
  }

  int dimension_of(int type) const {
    constexpr std::array simplices{15, 1, 2, 4};
    if (const auto* at = std::find(simplices.begin(), simplices.end(), type); at != simplices.end())
      return static_cast<int>(at - simplices.begin());
    const std::map<int, const char*> names{
        {3, "quadrangles"}, {5, "hexahedra"}, {6, "prisms"}, {7, "pyramids"}};
    in_.fail(concat("the mesh has ",
                    names.count(type) != 0 ? names.at(type) : "second-order or higher cells",
                    " (element type ", type, "). ", only_simplices));
  }

  void read_vertices(GlobalIndex id, int dim, Index label) {
    element_ids_.add(id, {dim, count(mesh_.elements[dim])});
    auto& element = mesh_.elements[dim].emplace_back();
    element.tag = {label, no_index, id};
    for (int k = 0; k <= dim; ++k) {
      const GlobalIndex node = read_id();
      const Index* vertex = node_ids_.find(node);
      if (vertex == nullptr)
        in_.fail(concat("element ", id, " uses node ", node, ", which $Nodes does not define."));
      element.vertices[k] = *vertex;
    }
  }

  void read_tagged_element(GlobalIndex id, int type, Index n_tags) {
    const int dim = dimension_of(type), group = n_tags > 0 ? in_.value<int>() : 0;
    skip<int>(n_tags - 1);
    read_vertices(id, dim, label_of(dim, {group}));
  }

  void read_elements() {
    if (version_ == 4)
      read_blocks([&](int entity_dim, int entity, int type, Index n) {
        const int dim = dimension_of(type);
        const Index label = label_of(dim, entity_groups_[{entity_dim, entity}]);
        for (; n > 0; --n)
          read_vertices(read_id(), dim, label);
      });
    for (Index left = version_ == 2 ? read_count() : 0; left > 0;) {
      const GlobalIndex id = in_.is_binary ? 0 : read_id();
      const int type = in_.value<int>();
      const Index n = in_.is_binary ? in_.checked_count(in_.value<int>()) : 1;
      const Index n_tags = in_.checked_count(in_.value<int>());
      for (Index i = 0; i < n; ++i, --left)
        read_tagged_element(in_.is_binary ? read_id() : id, type, n_tags);
    }
    if (const auto id = element_ids_.sort())
      in_.fail(concat("element ", *id, " is defined twice. Renumber the elements."));
  }

  void read_element_data() {
    std::string name;
    for (Index i = 0, n = in_.checked_count(in_.spelled<int>()); i < n; ++i)
      if (std::string text = in_.name(); i == 0)
        name = std::move(text);
    for (Index n = in_.checked_count(in_.spelled<int>()); n > 0; --n)
      in_.spelled<double>();
    std::vector<GlobalIndex> header; // time step, components, count
    for (Index n = in_.checked_count(in_.spelled<int>()); n > 0; --n)
      header.push_back(in_.spelled<GlobalIndex>());
    in_.rest_of_line();
    if (header.size() < 3 || header[1] < 1 || header[1] > 9)
      in_.fail("$ElementData '" + name + "' must declare its step, 1 to 9 components and a count.");
    // A later time step must not overwrite the first unnoticed.
    if (first_steps_.try_emplace(name, header[0]).first->second != header[0])
      name += concat("[", header[0], "]");

    std::vector<double> values(header[1]);
    for (Index n = in_.checked_count(header[2]); n > 0; --n) {
      const GlobalIndex id = in_.is_binary ? in_.value<int>() : read_id();
      for (double& value : values)
        value = in_.value<double>();
      const auto* element = element_ids_.find(id);
      if (element == nullptr)
        in_.fail(concat("$ElementData '", name, "' refers to element ", id,
                        ", which $Elements does not define. Was the mesh renumbered?"));
      if (!std::isnan(values[0]))
        mesh_.set_value(mesh_.elements[element->first][element->second].tag, name, values);
    }
  }

  GmshCursor in_;
  int version_ = 0;
  MeshData mesh_;
  IdTable<Index> node_ids_;
  IdTable<std::pair<int, Index>> element_ids_; ///< To the dimension and the index.
  std::map<std::pair<int, int>, std::vector<int>> entity_groups_;
  std::map<std::pair<int, std::vector<int>>, Index> labels_;
  std::map<std::string, GlobalIndex> first_steps_;
};

} // namespace

MeshData parse_gmsh(std::string_view bytes, const std::string& file_name) {
  return GmshReader(bytes, file_name).read();
}

} // namespace fissura::detail
