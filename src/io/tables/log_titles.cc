#include "log_titles.h"

#include <fissura/base/text.h>

#include <boost/algorithm/string.hpp>

#include <map>
#include <regex>
#include <set>

namespace fissura::detail {
namespace {

std::string in_small_letters(std::string_view text) {
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

/// "WellHeadP_2" gives well, head, p and 2.
std::vector<std::string> words_in(const std::string& text) {
  static const std::regex word("[A-Z]+(?![a-z])|[A-Z]?[^ -`{-~]+|[0-9]+");
  std::vector<std::string> words;
  for (std::sregex_iterator at(text.begin(), text.end(), word), end; at != end; ++at)
    words.push_back(in_small_letters(at->str()));
  return words;
}

/// Words that name a quantity or its place, and say nothing of a unit.
bool is_plain_word(const std::string& word) {
  static const std::set<std::string> words{"rate",        "flow",
                                           "flowrate",    "q",
                                           "discharge",   "injection",
                                           "inj",         "production",
                                           "extraction",  "pump",
                                           "pumping",     "well",
                                           "wellhead",    "pressure",
                                           "press",       "p",
                                           "whp",         "bhp",
                                           "head",        "h",
                                           "level",       "water",
                                           "temperature", "temp",
                                           "t",           "concentration",
                                           "value",       "values",
                                           "load",        "stress",
                                           "traction",    "displacement",
                                           "flux",        "source",
                                           "outflow",     "inflow",
                                           "time",        "elapsed",
                                           "timestamp",   "since",
                                           "start",       "test",
                                           "of",          "the",
                                           "from",        "zeit",
                                           "a",           "b",
                                           "x",           "y",
                                           "z",           "w",
                                           "mean",        "avg",
                                           "max",         "si"};
  return words.count(word) != 0 ||
         (word.size() <= 2 && word.find_first_not_of("0123456789") == std::string::npos);
}

/// One word of a unit. Some letters are units only where the kind or the place calls for them.
std::optional<std::string> symbol_of_word(const std::string& word, const std::string& kind,
                                          bool divides) {
  static const std::map<std::string, std::string> others{
      {"cumecs", "m3/s"}, {"cumec", "m3/s"}, {"usgpm", "gpm"},   {"bwpd", "bpd"},
      {"kpag", "kPa"},    {"mpag", "MPa"},   {"masl", "m"},      {"maod", "m"},
      {"ltr", "l"},       {"cbm", "m3"},     {"minuten", "min"}, {"stunden", "h"},
      {"sekunden", "s"},  {"tage", "d"},     {"heures", "h"},    {"jours", "d"}};
  const std::string small = in_small_letters(word);
  if (const auto found = others.find(small); found != others.end() && word != "mPag")
    return found->second;
  if (kind == "K" && (small == "c" || small == "f" || word == "oC" || word == "oF"))
    return small.back() == 'c' ? "degC" : "degF";
  if (divides && (small == "a" || small == "y"))
    return "yr";
  if (word == "D" && (divides || kind == "s"))
    return "d";
  return unit_symbol(word);
}

} // namespace

std::optional<std::string> spelled_unit(std::string_view spelling, const std::string& kind) {
  constexpr std::size_t longest = 40;
  if (spelling.size() > longest)
    return std::nullopt;
  static const auto rewrites = [] {
    std::vector<std::pair<std::regex, const char*>> all;
    for (const auto& [from, to] : std::initializer_list<std::pair<const char*, const char*>>{
             {"[ _]per[ _]", "/"},
             {"^(cubic|cu)[ _]([a-z]+)", "$023"},
             {"^deg(rees?)?[ _.]*([cfk])$", "deg$2"},
             {"^degk$", "K"},
             {"^deg(rees?)?[ _](celsius|fahrenheit)$", "$2"},
             {"^(m|cm|mm|ft) ?h2o$", "$1"},
             {"^(m|ft)\\^?3p?(s|min|h|hr|d)$", "$013/$2"},
             {"^(l|bbl)(min|sec|hr)$", "$1/$2"},
             {"^ls$", "l/s"},
             {"^(bar|psi) ?\\(?([ag])\\)?$", "$1$2"},
             {"/ ?\\( ?([a-z]+)[ *.]+([a-z]+) ?\\)$", "/$1/$2"},
             {"_", "/"}})
      all.emplace_back(std::regex(from, std::regex::icase), to);
    return all;
  }();
  std::string text(trim(spelling)), symbols;
  for (const auto& [from, to] : rewrites)
    text = std::regex_replace(text, from, to);

  static const std::regex letters("[A-Za-z]+");
  bool has_capitals = false, has_megalitres = false;
  auto rest = text.cbegin();
  for (std::smatch word; std::regex_search(rest, text.cend(), word, letters);
       rest = word[0].second) {
    symbols += word.prefix();
    const auto symbol = symbol_of_word(word.str(), kind, symbols.find('/') != std::string::npos);
    if (!symbol)
      return std::nullopt;
    // "Mm3" are thousands of cubic metres to some, and millions to others.
    if (*symbol == "mm" && word.str() != "mm" && word.suffix().str().find('3') != std::string::npos)
      return std::nullopt;
    has_megalitres |= word.str() == "ML";
    has_capitals |= word.str() != *symbol && word.str() == boost::to_upper_copy(word.str());
    symbols += *symbol;
  }
  symbols.append(rest, text.cend());
  // Where all is in capitals, ML may be millilitres.
  if ((has_megalitres && has_capitals) || !scale_of(symbols, kind))
    return std::nullopt;
  return symbols;
}

LogTitle::LogTitle(std::string title, const std::string& under) : text_(std::move(title)) {
  constexpr std::size_t longest = 200;
  text_.resize(std::min(text_.size(), longest));
  whole_ = under.empty() ? text_ : text_ + " (" + under.substr(0, longest) + ")";
  // The "mm" of "dd/mm/yyyy" or "mm:ss" is no unit.
  static const std::regex pattern(
      R"(\b([dmy]+[-/.:][dmy]+[-/.:][dmy]+([ :]h+:m+(:s+)?)?|(h+:m+(:s+)?|m+:s+))\b)",
      std::regex::icase);
  static const std::regex of_r("[A-Za-z][A-Za-z0-9.]*"); // R's "Q.l.s"
  with_pattern_ = whole_;
  whole_ = std::regex_replace(whole_, pattern, "time");
  if (std::regex_match(whole_, of_r))
    std::replace(whole_.begin(), whole_.end(), '.', '_');
  words_ = words_in(whole_);
  int depth = 0, n_brackets = 0;
  for (std::size_t at = 0; at < whole_.size();) {
    const std::size_t end = std::min(whole_.size(), whole_.find_first_of(" \t\n_,;:/()[]{}", at));
    if (end > at) {
      tokens_.push_back({whole_.substr(at, end - at), at, end, depth > 0 ? n_brackets : 0});
      at = end;
      continue;
    }
    const std::string_view mark(&whole_[at++], 1);
    if (mark.find_first_of("([{") == 0 && depth++ == 0)
      ++n_brackets;
    depth -= mark.find_first_of(")]}") == 0 && depth > 0 ? 1 : 0;
  }
}

/// The longest run of tokens that spells a unit. One in brackets goes before others.
std::optional<LogTitle::Span> LogTitle::find_unit(const std::string& kind,
                                                  const Span* beside) const {
  constexpr std::size_t most_tokens = 5;
  for (const bool in_brackets : {true, false})
    for (std::size_t n = most_tokens; n > 0; --n)
      for (std::size_t end = tokens_.size(); end >= n; --end) {
        const Token &first = tokens_[end - n], &last = tokens_[end - 1];
        if (first.bracket != last.bracket || (first.bracket != 0) != in_brackets ||
            (beside != nullptr && end > beside->first && end - n <= beside->last))
          continue;
        // These are words or the names of quantities too: "h", "H_m", "time in s", "Q min".
        const bool is_name = !in_brackets && ((end == n && first.text.size() == 1) ||
                                              in_small_letters(first.text) == "in");
        std::string spelling = whole_.substr(first.start, last.end - first.start);
        if (spelling.find('(') != std::string::npos)
          spelling += ')';
        if (auto symbols = is_name ? std::nullopt : spelled_unit(spelling, kind))
          return Span{end - n, end - 1, std::move(*symbols)};
      }
  return std::nullopt;
}

LogTitle::Unit LogTitle::unit(const std::string& kind) const {
  const auto span = kind.empty() ? std::nullopt : find_unit(kind);
  Unit found{span ? span->symbols : "", "",
             has_word({"abs", "absolute", "absolut", "pabs", "absolutdruck"}) ||
                 whole_.find("(a)") != std::string::npos};
  if (has_word({"imperial", "imp", "uk"}) &&
      (found.symbols.rfind("gp", 0) == 0 || found.symbols.rfind("gal", 0) == 0))
    found.left_over = "imperial";
  if (const auto other = span ? find_unit(kind, &*span) : std::nullopt;
      other && !(scale_of(other->symbols, kind) == scale_of(span->symbols, kind)))
    found.left_over = other->symbols;

  static const std::regex multiplier(
      R"([x*]?(10(\^|\*\*|e|-).+|1e.+|10+0|0?\.0*1)|[x*][0-9.]+|thousands?|millions?|mio|k|tenths)",
      std::regex::icase);
  static const std::regex remark(
      R"(a\.?m?\.?s\.?l\.?|msl|aod|ahd|nap|ngf|nn|nhn|(ü|ö)\.?(h|M|NN|NHN)?\.?|gauge|g|abs|absolute|rel|avg|-)",
      std::regex::icase);
  for (std::size_t i = 0; i < tokens_.size() && found.left_over.empty(); ++i) {
    if (span && i >= span->first && i <= span->last)
      continue;
    const Token& token = tokens_[i];
    const auto words = words_in(token.text);
    const bool follows = span && i == span->last + 1;
    const bool is_understood =
        !span ? std::all_of(words.begin(), words.end(), is_plain_word) &&
                    token.text.find('%') == std::string::npos &&
                    (token.bracket == 0 || words.empty() || token.text == "1" || token.text == "SI")
              : std::regex_match(token.text, remark) ||
                    !((token.bracket != 0 && token.bracket == tokens_[span->first].bracket) ||
                      // It may be the rest of the unit, as in "m/month" or "kg_cm2".
                      (follows && (whole_[token.start - 1] == '/' || token.text == "per" ||
                                   spelled_unit(token.text, ""))));
    const bool scales = std::regex_match(token.text, multiplier) &&
                        (token.text.size() > 1 || (span && i + 1 == span->first));
    if (!is_understood || scales)
      found.left_over = token.text;
  }
  if (!span && found.left_over.empty() && tokens_.size() > 1 && find_unit(""))
    found.left_over = tokens_.back().text;
  return found;
}

std::string LogTitle::any_unit() const {
  for (const char* kind : {"", "K"})
    if (const auto span = find_unit(kind))
      return span->symbols;
  return "";
}

bool LogTitle::is_named(const std::string& name) const {
  const std::string wanted = join(words_in(name), "");
  std::size_t end = std::min(text_.size(), text_.find_first_of("([{"));
  for (const char* kind : {"", "K"})
    if (const auto span = find_unit(kind); span && span->first > 0)
      end = std::min(end, tokens_[span->first].start);
  const std::string stem = join(words_in(text_.substr(0, end)), "");
  return !wanted.empty() &&
         (wanted == join(words_in(text_), "") || wanted == stem || wanted + "in" == stem);
}

bool LogTitle::has_word(std::initializer_list<std::string_view> choices) const {
  return std::find_first_of(words_.begin(), words_.end(), choices.begin(), choices.end()) !=
         words_.end();
}

bool LogTitle::is_word(std::initializer_list<std::string_view> choices) const {
  const auto words = words_in(text_);
  return words.size() == 1 && std::count(choices.begin(), choices.end(), words[0]) > 0;
}

bool LogTitle::names_time() const {
  const auto any = find_unit(""), of_time = find_unit("s");
  if (any && !scale_of(any->symbols, "s"))
    return false;
  if (has_word({"time", "elapsed", "date", "datetime", "timestamp", "epoch", "unix", "unixtime",
                "zeit", "uhrzeit", "datum", "temps", "heure", "tiempo", "fecha", "hora", "tid",
                "tijd", "tempo"}))
    return true;
  if (!words_.empty() && (words_[0] == "t" || words_[0] == "et"))
    return of_time.has_value() || text_ == "t";
  return of_time && (tokens_.size() == 1 || has_word({"since", "after", "from"}));
}

bool LogTitle::names(const std::string& kind) const {
  return has_word({"value"}) ||
         (kind == "Pa"  ? has_word({"pressure", "press", "p", "whp", "bhp", "stress", "druck"})
          : kind == "m" ? has_word({"head", "level", "h", "elevation"})
          : kind == "K" ? has_word({"temperature", "temp", "t"})
          : kind.rfind("m3/s", 0) == 0 ? has_word({"rate", "flow", "flowrate", "q", "discharge"})
                                       : !names_row_number());
}

bool LogTitle::names_row_number() const {
  return words_.empty() || is_word({"no", "nr", "n", "id", "index", "record", "rec", "row", "line",
                                    "sample", "scan", "reading", "stage", "step"});
}

DateOrder LogTitle::date_order() const {
  static const std::regex pattern(R"(\b([dmyt])\1*[-/.:][dm]+[-/.:][dyj]+)");
  const std::string small = in_small_letters(with_pattern_);
  std::smatch match;
  return !std::regex_search(small, match, pattern) ? DateOrder::unknown
         : match[1] == "y"                         ? DateOrder::year_first
         : match[1] == "m"                         ? DateOrder::month_first
                                                   : DateOrder::day_first;
}

bool LogTitle::is_minutes_and_seconds() const {
  static const std::regex pattern(R"((^|[^:a-z])(m+|mins?) ?: ?(s+|secs?)\b)");
  return std::regex_search(in_small_letters(with_pattern_), pattern) || unit("s").symbols == "min";
}

bool LogTitle::may_name_a_zone() const {
  static const std::set<std::string> others{
      "date", "datetime", "and",  "stamp", "ts",     "datum",  "uhrzeit", "local",
      "day",  "month",    "year", "hour",  "minute", "second", "am",      "pm",
      "ampm", "iso",      "job",  "acq",   "fecha",  "hora",   "heure"};
  return !std::all_of(words_.begin(), words_.end(), [](const std::string& word) {
    return is_plain_word(word) || others.count(word) != 0;
  });
}

std::optional<TimeZone> LogTitle::zone() const {
  static const std::regex pattern(
      "(UTC|GMT) ?[-+][0-9:.,]+|[-+][0-9]{2}:?[0-9]{2}|[A-Z][a-z]+/[A-Z][A-Za-z_]+|[A-Z]{3,4}|utc");
  for (std::sregex_iterator at(whole_.begin(), whole_.end(), pattern), end; at != end; ++at)
    if (auto found = TimeZone::in(at->str()))
      return found;
  return std::nullopt;
}

} // namespace fissura::detail
