#include "csv_table.h"

#include <fissura/base/text.h>

#include <boost/tokenizer.hpp>

#include <cmath>
#include <fstream>

namespace fissura::detail {
namespace {

/// Quotes within a name are lost.
std::vector<std::string> csv_fields(const std::string& line) {
  const boost::tokenizer<boost::escaped_list_separator<char>> fields(
      line, boost::escaped_list_separator<char>("", ",", "\""));
  return {fields.begin(), fields.end()};
}

} // namespace

CsvTable::CsvTable(const std::filesystem::path& file, const std::string& label) {
  std::ifstream in(file);
  std::string line;
  if (std::getline(in, line))
    header = csv_fields(line);
  while (std::getline(in, line)) {
    std::vector<std::string> fields = csv_fields(line);
    fields.resize(header.size());
    for (std::size_t i = 0; i < header.size(); ++i)
      if (header[i] == label)
        labels.push_back(fields[i]);
      else
        columns_[header[i]].push_back(parse_number(fields[i]).value_or(std::nan("")));
  }
}

const std::vector<double>& CsvTable::operator[](const std::string& column) const {
  static const std::vector<double> none;
  const auto found = columns_.find(column);
  return found == columns_.end() ? none : found->second;
}

} // namespace fissura::detail
