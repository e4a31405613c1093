// The lists of polygons that FracMan and dfnWorks write.

#include "../input_file.h"
#include "../tables/log_titles.h"
#include "../tables/records.h"
#include "../units.h"
#include "fracture_columns.h"
#include "fracture_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string/case_conv.hpp>

namespace fissura::detail {
namespace {

/// The lines of a file, as words.
class WordLines {
public:
  WordLines(std::string_view text, std::string file_name)
      : reader_(text, ' '), file_name_(std::move(file_name)) {}

  bool next() {
    while (reader_.read(line_))
      if (!line_.is_comment)
        return true;
    return false;
  }

  void expect_next(const std::string& what) {
    if (!next())
      throw InputError(concat(file_name_, " ends before ", what, ". It is cut short."));
  }

  std::size_t size() const { return line_.cells.size(); }
  std::string word(std::size_t i) const {
    return i < size() ? boost::to_lower_copy(line_.cells[i], std::locale::classic()) : "";
  }
  const std::string& last_as_written() const { return line_.cells.back(); }
  std::string text() const {
    return boost::to_lower_copy(join(line_.cells, " "), std::locale::classic());
  }
  std::string place() const { return concat(file_name_, ":", line_.line); }

  double number(std::size_t i) const {
    const auto value = parse_number(word(i));
    if (!value)
      fail(concat("value ", i + 1, " should be a number, but is '", word(i), "'."));
    return *value;
  }

  std::size_t count_at(std::size_t i) const {
    const double value = number(i);
    if (!(value >= 0 && value < 1e9 && value == std::round(value)))
      fail(concat("value ", i + 1, " should be a count, but is '", word(i), "'."));
    return static_cast<std::size_t>(value);
  }

  Point point(std::size_t first) const {
    return {number(first), number(first + 1), number(first + 2)};
  }

  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(place() + ": " + message);
  }

private:
  RecordReader reader_;
  Record line_;
  std::string file_name_;
};

class FracManReader {
public:
  FracManReader(std::string_view text, const std::string& file_name, const FractureFormat& format)
      : lines_(text, file_name), file_name_(file_name), unit_(given_length_unit(format)) {}

  FractureList read() {
    while (lines_.next()) {
      if (lines_.word(0) != "begin")
        continue;
      const std::string section = lines_.word(1);
      for (lines_.expect_next("END"); lines_.word(0) != "end"; lines_.expect_next("END"))
        if (section == "format")
          read_setting();
        else if (section == "properties")
          read_property();
        else if (section == "fracture")
          read_fracture();
        else if (section == "tessfracture")
          lines_.fail("FracMan's tessellated fractures are not plane. Export them as polygons.");
    }
    if (declared_ && *declared_ != static_cast<double>(fractures_.list.fractures.size()))
      throw InputError(concat(file_name_, " declares ", *declared_, " fractures, but holds ",
                              fractures_.list.fractures.size(), "."));
    if (!unused_.empty())
      fractures_.list.notes.push_back(concat(file_name_, ": not used: ", join(unused_), "."));
    if (transmissivity_)
      fractures_.list.notes.push_back(
          file_name_ + ": fractures flow with the file's transmissivity, unless their entry has a "
                       "conductivity, a permeability or a roughness.");
    return fractures_.finish(file_name_, "FracMan's polygons");
  }

private:
  struct Property {
    std::size_t at; ///< Among the words of a fracture's first line.
    double unit;
  };

  void read_setting() {
    const std::string text = lines_.text();
    const auto equals = text.find('=');
    const std::string key(trim(text.substr(0, equals))), value(trim(text.substr(equals + 1)));
    if (key == "format" && value != "ascii")
      lines_.fail("this FracMan file is binary. Export it as ASCII.");
    if (key == "no_fractures")
      declared_ = parse_number(value);
    if (key == "length_unit") {
      const auto symbol = unit_symbol(value);
      const auto size = symbol ? parse_quantity("1 " + *symbol, "m") : std::nullopt;
      if (!size)
        lines_.fail("the unit '" + value + "' is unknown.");
      unit_ = *size;
    }
  }

  void read_property() {
    const std::string& name = lines_.last_as_written();
    const LogTitle title(in_plain_characters(name));
    const auto property = [&](const std::string& kind, double bare_unit) {
      const LogTitle::Unit unit = title.unit(kind);
      if (unit.symbols.empty() && name.find_first_of("([") != std::string::npos)
        lines_.fail(concat("the unit of '", name, "' does not convert to ", kind, "."));
      return Property{3 + n_properties_,
                      scale_of(unit.symbols, kind).value_or(UnitScale{bare_unit}).factor};
    };
    if (is_width_title(name) && !width_)
      width_ = property("m", unit_);
    else if (title.has_word({"transmissivity"}) && !transmissivity_)
      transmissivity_ = property("m2/s", unit_ * unit_);
    else
      unused_.push_back("'" + name + "'");
    ++n_properties_;
  }

  /// A line with the id, the number of corners, the set and the properties; one for each corner;
  /// and one for the normal.
  void read_fracture() {
    const std::string place = lines_.place();
    const std::size_t n_corners = lines_.count_at(1);
    std::optional<double> width;
    if (width_ && lines_.number(width_->at) != 0)
      width = width_->unit * lines_.number(width_->at);
    if (transmissivity_ && lines_.number(transmissivity_->at) < 0)
      lines_.fail("a transmissivity cannot be negative.");
    if (transmissivity_)
      fractures_.list.transmissivities.push_back(transmissivity_->unit *
                                                 lines_.number(transmissivity_->at));
    std::vector<Point> corners;
    for (std::size_t k = 0; k <= n_corners; ++k) {
      lines_.expect_next("a fracture's last corner");
      if (lines_.size() != 4 || (k == n_corners && lines_.number(0) != 0))
        lines_.fail(concat("this should be ",
                           k < n_corners ? "a corner, 'number x y z'" : "the normal, '0 x y z'",
                           ", of the fracture with ", n_corners, " corners at ", place, "."));
      if (k < n_corners)
        corners.push_back(unit_ * lines_.point(1));
    }
    fractures_.add_polygon(std::move(corners), width, place);
  }

  WordLines lines_;
  std::string file_name_;
  double unit_;
  std::optional<double> declared_;
  std::size_t n_properties_ = 0;
  std::optional<Property> width_, transmissivity_;
  std::vector<std::string> unused_;
  FractureCollector fractures_;
};

} // namespace

FractureList parse_fracman(std::string_view text, const std::string& file_name,
                           const FractureFormat& format) {
  return FracManReader(text, file_name, format).read();
}

/// "nPolygons: N", and for each "corners {x, y, z} {x, y, z} ...".
FractureList parse_dfnworks(std::string text, const std::string& file_name,
                            const FractureFormat& format) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == '{' || c == '}' || c == ',' || c == ':'; },
      ' ');
  WordLines lines(text, file_name);
  do
    lines.expect_next("'nPolygons'");
  while (lines.word(0) != "npolygons");
  const std::size_t declared = lines.count_at(1);
  const double unit = given_length_unit(format);
  FractureCollector fractures;
  while (lines.next()) {
    if (lines.size() != 1 + 3 * lines.count_at(0))
      lines.fail(concat("this polygon of dfnWorks declares ", lines.count_at(0),
                        " corners, but has ", lines.size() - 1, " coordinates."));
    std::vector<Point> corners;
    for (std::size_t first = 1; first < lines.size(); first += 3)
      corners.push_back(unit * lines.point(first));
    fractures.add_polygon(std::move(corners), std::nullopt, lines.place());
  }
  if (declared != fractures.list.fractures.size())
    throw InputError(concat(file_name, " declares ", declared, " polygons, but holds ",
                            fractures.list.fractures.size(), "."));
  return fractures.finish(file_name, "dfnWorks's polygons");
}

} // namespace fissura::detail
