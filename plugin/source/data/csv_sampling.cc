#include "data/csv_sampling.h"

#include "base/text.h"
#include "data/csv_cells.h"
#include "data/units.h"

#include <algorithm>
#include <map>

namespace tgm
{
namespace
{
enum class Key
{
  start,
  increment,
  rate,
  unit
};

std::optional<Key> key_of(const std::string &name)
{
  static const std::map<Key, std::vector<std::string>> spellings = {
    {Key::start,
     {"start", "starttime", "tstart", "t0", "x0", "xstart", "xorigin", "xzero", "hoffset"}},
    {Key::increment,
     {"increment", "timeincrement", "xincrement", "xinc", "xincr", "tinc", "dt", "deltat", "deltax",
      "interval", "sampleinterval", "samplinginterval", "timeinterval", "sampleperiod",
      "samplingperiod", "timestep", "hresolution"}},
    {Key::rate, {"rate", "samplerate", "samplingrate", "samplingfrequency", "fs"}},
    {Key::unit, {"horizontalunits", "xunit", "xunits", "hunit", "timeunit", "timeunits"}}};
  std::string word = name.substr(0, name.find_first_of("([:="));
  if (const std::string unit = unit_in_name(word); unit.size() < word.size())
    word.resize(word.size() - unit.size());
  word = fold(word);
  for (const auto &[key, words] : spellings)
    if (std::count(words.begin(), words.end(), word) > 0)
      return key;
  return {};
}

std::vector<std::string> cells_of(const std::string &line)
{
  const std::string_view text = as_comment(line).value_or(line);
  const std::size_t separator = text.find_first_of(";\t|");
  std::vector<std::string_view> cells;
  split_cells(text, separator == std::string_view::npos ? ',' : text[separator], cells);
  return {cells.begin(), cells.end()};
}

bool starts_number(const std::string &text)
{
  return text.find_first_of("0123456789+-.") == 0;
}

struct Setting
{
  std::string value;
  std::string unit; // from its name or the cell behind it
  bool in_comment;
};

// The name and the value in "dt = 0.1", "dt: 0.1" or "dt 0.1". The value may be empty.
std::pair<std::string, std::string> divide(const std::string &cell)
{
  std::size_t at = cell.find_first_of("=:");
  for (std::size_t k = 1; at == std::string::npos && k + 1 < cell.size(); ++k)
    if (cell[k] == ' ' && starts_number(cell.substr(k + 1, 1)))
      at = k;
  return {trim(cell.substr(0, at)), at == std::string::npos ? "" : trim(cell.substr(at + 1))};
}

std::multimap<Key, Setting> settings_in(const std::vector<std::string> &lines)
{
  std::multimap<Key, Setting> settings;
  for (std::size_t row = 0; row < lines.size(); ++row)
  {
    const std::vector<std::string> cells = cells_of(lines[row]);
    const std::vector<std::string> below = cells_of(row + 1 < lines.size() ? lines[row + 1] : "");
    const auto cell = [&](std::size_t k) { return k < cells.size() ? cells[k] : ""; };
    for (std::size_t k = 0; k < cells.size(); ++k)
    {
      auto [name, value] = divide(cells[k]);
      const std::optional<Key> key = key_of(name);
      if (!key)
        continue;
      std::string unit = unit_in_name(name);
      if (!value.empty() && as_number(value) && starts_number(cell(k + 1))) // a decimal comma
        value += "," + cell(k + 1);
      else if (value.empty() && (starts_number(cell(k + 1)) || key == Key::unit))
      {
        value = cell(k + 1);
        unit = unit.empty() && !starts_number(cell(k + 2)) && !names_sampling(cell(k + 2))
                 ? cell(k + 2)
                 : unit;
      }
      else if (value.empty() && k < below.size())
        value = below[k];
      settings.emplace(*key, Setting{value, unit, as_comment(lines[row]).has_value()});
    }
  }
  return settings;
}

struct Quantity
{
  double value; // in seconds or hertz
  double unit;  // 0 if it has none
};

std::optional<Quantity> quantity_of(const Setting &setting, Key key, const std::string &usual_unit)
{
  const std::size_t end =
    std::min(setting.value.find_first_not_of("0123456789+-.,eE"), setting.value.size());
  const std::optional<Complex> number = as_number(setting.value.substr(0, end));
  std::string text = trim(setting.value.substr(end));
  text = !text.empty()                               ? text
         : !setting.unit.empty() || key == Key::rate ? setting.unit
                                                     : usual_unit;
  if (!number || !is_finite(*number))
    return {};
  if (text.empty())
    return Quantity{number->real(), 0};
  const std::optional<Unit> unit = parse_unit(text);
  const std::size_t slash = text.find('/');
  const bool is_rate =
    unit && (slash == std::string::npos ? unit->base == "Hz"
                                        : text.substr(slash) == "/s" && unit->base[0] == 'S');
  if (!unit || !(key == Key::rate ? is_rate : is_time_unit(text)))
    return {};
  return Quantity{number->real() * unit->size, unit->size};
}
} // namespace

bool names_sampling(const std::string &cell)
{
  return key_of(divide(cell).first).has_value();
}

std::optional<Sampling> find_sampling(const std::vector<std::string> &lines)
{
  const std::multimap<Key, Setting> settings = settings_in(lines);
  const auto usual_unit = settings.find(Key::unit);
  std::map<Key, Quantity> found;
  bool in_comment = true;
  for (const auto &[key, setting] : settings)
    if (const auto quantity =
          quantity_of(setting, key, usual_unit == settings.end() ? "" : usual_unit->second.value))
    {
      if (found.emplace(key, *quantity).first->second.value != quantity->value)
        return {};
      in_comment = in_comment && setting.in_comment;
    }
  if (found.count(Key::rate) > 0 && found[Key::rate].value > 0)
    found.emplace(Key::increment, Quantity{1 / found[Key::rate].value, 0});
  const Quantity increment = found[Key::increment];
  if (!(increment.value > 0))
    return {};
  if (found.count(Key::start) == 0)
    return Sampling{{}, increment.value, in_comment};
  // A bare number might be in seconds, or in the other's unit.
  const Quantity start = found[Key::start];
  if (start.value != 0 && start.unit * increment.unit == 0 && start.unit + increment.unit != 0 &&
      start.unit + increment.unit != 1)
    return {};
  return Sampling{start.value, increment.value, in_comment};
}
} // namespace tgm
