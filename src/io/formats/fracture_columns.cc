#include "fracture_columns.h"

#include "../tables/table.h"

#include <regex>
#include <set>

namespace fissura::detail {
namespace {

constexpr int start_rank = -1, end_rank = 1'000'000;

int rank_of(const std::string& tag) {
  if (std::isdigit(static_cast<unsigned char>(tag[0])) != 0)
    return std::stoi(tag);
  if (tag.size() == 1 && tag[0] <= 'd')
    return tag[0] - 'a';
  const std::set<std::string> starts{"start", "from", "begin", "beg", "first", "ini", "s", "i"};
  return starts.count(tag) != 0 ? start_rank : end_rank;
}

ColumnRole role_of_coordinate(const std::string& name) {
  static const std::regex pattern = [] {
    const std::string fill = "(?:point|pnt|pt|p|node|vertex|v|corner|coordinate|coord|utm|"
                             "position|pos|tip|trace|fracture|frac)?";
    const std::string tag = "([0-9]{1,5}|start|from|begin|beg|first|ini|end|to|last|stop|fin|"
                            "center|centre|centroid|middle|mid|[a-d]|s|e|i|f)?";
    return std::regex(fill + tag + fill + "(x|y|z|easting|east|northing|north|elevation|elev|e|n)" +
                      fill + tag + fill);
  }();
  std::smatch match;
  if (!std::regex_match(name, match, pattern) || (match[1].matched && match[3].matched))
    return {};
  const std::string tag = match.str(1) + match.str(3), word = match.str(2);
  // A lone E or N is an axis only with a number or a whole word.
  if ((word == "e" || word == "n") && name.rfind("utm", 0) != 0 &&
      !(tag.size() > 1 || (!tag.empty() && std::isdigit(static_cast<unsigned char>(tag[0])) != 0)))
    return {};
  const int axis = word == "z" || word.rfind("el", 0) == 0 ? 2
                   : word == "y" || word[0] == 'n'         ? 1
                                                           : 0;
  if (tag.empty() || tag.rfind("cent", 0) == 0 || tag.rfind("mid", 0) == 0)
    return {Role::position, axis};
  return {Role::coordinate, axis, rank_of(tag)};
}

} // namespace

ColumnRole role_of(const std::string& name) {
  static const auto spellings = [] {
    std::vector<std::pair<Role, std::regex>> all;
    for (const auto& [role, pattern] : std::initializer_list<std::pair<Role, const char*>>{
             {Role::id, "(f|frac|fracture|fault|trace|line|object|joint|polygon)?"
                        "(id|no|nr|num|number|index|name|label)|fracture|frac|fault|trace|line"},
             {Role::order, "(vertex|node|point|pt|corner)(id|no|nr|number|index)?|order|seq"},
             {Role::width, "(fracture|frac|hydraulic|mechanical|mean)?(width|aperture)"},
             {Role::geographic,
              "(start|end|from|to)?(lon|long|longitude|lat|latitude|depth|tvd)([0-9]+|start|end)?"},
             {Role::length, "(fracture|trace|strike)?(length|len)"},
             {Role::height, "(fracture)?height|diplength"},
             {Role::radius, "(fracture|equivalent|equiv|eq)?radius|r"},
             {Role::diameter, "(fracture)?diam(eter)?"},
             {Role::major_axis, "(semi)?major(axis)?"},
             {Role::minor_axis, "(semi)?minor(axis)?"},
             {Role::n_corners, "(num|n)(points|vertices|corners)"},
             {Role::angle, "angle|theta"},
             {Role::strike, "strike|azimuth|bearing"},
             {Role::dip, "dip(angle)?"},
             {Role::dip_direction, "dip(direction|dir|azimuth|azi|az)|dd"},
             {Role::trend, "(pole)?trend"},
             {Role::plunge, "(pole)?plunge"},
             {Role::normal, "(n|normal)[xyz]"},
             {Role::major_axis_angle, "majoraxisangle"},
             {Role::strike_angle, "strikeangle"}})
      all.emplace_back(role, pattern);
    return all;
  }();
  constexpr std::size_t longest = 40;
  if (name.empty() || name.size() > longest)
    return {};
  for (const auto& [role, pattern] : spellings)
    if (std::regex_match(name, pattern))
      return {role, role == Role::normal ? name.back() - 'x' : 0};
  return role_of_coordinate(name);
}

bool is_fracture_column(const std::string& name) {
  return role_of(name).role != Role::unknown;
}

bool is_width_title(const std::string& title) {
  return role_of(Column(title, is_fracture_column).name).role == Role::width;
}

} // namespace fissura::detail
