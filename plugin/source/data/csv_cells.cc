#include "data/csv_cells.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace tgm
{
namespace
{
constexpr std::size_t npos = std::string_view::npos;

bool is_space(char c)
{
  return c == ' ' || c == '\t';
}

std::string_view stripped(std::string_view text)
{
  while (!text.empty() && is_space(text.front()))
    text.remove_prefix(1);
  while (!text.empty() && is_space(text.back()))
    text.remove_suffix(1);
  return text;
}

// A spreadsheet's failed formula must not pass for a comment.
bool starts_comment(std::string_view text)
{
  for (const std::string_view failure : {"#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"})
    if (text.substr(0, failure.size()) == failure)
      return false;
  return text.substr(0, 1) == "#";
}

// Without a comment that follows a number.
std::string_view without_remark(std::string_view line)
{
  const std::size_t mark = line.find('#');
  if (mark == npos || mark == 0 || !is_space(line[mark - 1]) || !starts_comment(line.substr(mark)))
    return line;
  const std::string_view before = stripped(line.substr(0, mark));
  return !before.empty() && std::isdigit(static_cast<unsigned char>(before.back())) != 0 &&
             std::count(before.begin(), before.end(), '"') % 2 == 0
           ? line.substr(0, mark)
           : line;
}

// Of the quote at line[opening], or npos. A doubled quote does not close.
std::size_t closing_quote(std::string_view line, std::size_t opening)
{
  std::size_t at = line.find(line[opening], opening + 1);
  while (at != npos && at + 1 < line.size() && line[at + 1] == line[opening])
    at = line.find(line[opening], at + 2);
  return at;
}

long exponent_of(std::string_view number)
{
  const std::size_t mark = number.find_first_of("eEdD");
  long exponent = 0;
  if (mark != npos && mark + 1 < number.size())
    std::from_chars(number.data() + mark + (number[mark + 1] == '+' ? 2 : 1),
                    number.data() + number.size(), exponent);
  return std::clamp(exponent, -9999L, 9999L);
}

std::optional<double> as_real(std::string_view cell)
{
  if (cell.size() > 1 && cell[0] == '+' && cell[1] != '-')
    cell.remove_prefix(1);
  double value = 0;
  const auto convert = [&](const char *first)
  {
    const auto [end, error] = std::from_chars(first, first + cell.size(), value);
    if (error == std::errc::result_out_of_range)
      value = exponent_of(cell) < 0 ? 0 : HUGE_VAL;
    return error != std::errc::invalid_argument && end == first + cell.size();
  };
  if (convert(cell.data()))
    return value;
  std::array<char, 64> respelled{};
  if (cell.empty() || cell.size() > respelled.size() || cell.front() == ',' || cell.back() == ',')
    return {};
  std::transform(cell.begin(), cell.end(), respelled.begin(),
                 [](char c) { return c == ','               ? '.'
                                     : c == 'd' || c == 'D' ? 'e'
                                                            : c; });
  return convert(respelled.data()) ? std::optional(value) : std::nullopt;
}
} // namespace

void split_cells(std::string_view line, char separator, std::vector<std::string_view> &cells)
{
  line = without_remark(line);
  const auto separates = [&](char c) { return separator == ' ' ? is_space(c) : c == separator; };
  cells.clear();
  for (std::size_t at = 0; at <= line.size(); ++at)
  {
    while (at < line.size() && is_space(line[at]) && (separator != '\t' || line[at] == ' '))
      ++at;
    if (at == line.size() && separator == ' ')
      return;
    const std::size_t start = at;
    const bool quoted = at < line.size() && (line[at] == '"' || line[at] == '\'');
    const std::size_t closing = quoted ? closing_quote(line, at) : npos;
    at = std::find_if(line.begin() + (closing == npos ? at : closing), line.end(), separates) -
         line.begin();
    const std::string_view cell = stripped(line.substr(start, at - start));
    const bool enclosed = closing != npos && start + cell.size() == closing + 1;
    cells.push_back(enclosed ? stripped(cell.substr(1, cell.size() - 2)) : cell);
  }
}

bool has_open_quote(std::string_view line)
{
  for (std::size_t at = line.find('"'); at != npos; at = line.find('"', at + 1))
    if ((at == 0 || separators.find(line[at - 1]) != npos) &&
        (at = closing_quote(line, at)) == npos)
      return true;
  return false;
}

std::size_t n_filled(const std::vector<std::string_view> &cells)
{
  std::size_t n = cells.size();
  while (n > 0 && cells[n - 1].empty())
    --n;
  return n;
}

std::vector<std::string> header_cells(std::string_view line, char separator)
{
  std::vector<std::string_view> cells;
  split_cells(line, separator, cells);
  cells.resize(n_filled(cells));
  const auto is_unit = [](std::string_view cell)
  { return cell.find_first_of("([") == 0 && !as_number(cell); };
  std::vector<std::string> names;
  for (const std::string_view cell : cells)
    if (separator == ' ' && !names.empty() && is_unit(cell) && !is_unit(names.back()))
      names.back().append(" ").append(cell);
    else
      names.emplace_back(cell);
  return names;
}

std::optional<std::string_view> as_comment(std::string_view line)
{
  line = stripped(line);
  if (!starts_comment(line) && line.substr(0, 1) != "%" && line.substr(0, 2) != "//" &&
      line.substr(0, 3) != "```")
    return {};
  return line.substr(std::min(line.find_first_not_of("#%/"), line.size()));
}

std::optional<Complex> as_number(std::string_view cell)
{
  if (cell.size() > 2 && cell.front() == '(' && cell.back() == ')' && cell[cell.size() - 2] == 'j')
    cell = cell.substr(1, cell.size() - 2);
  if (cell.empty() || cell.back() != 'j')
    return as_real(cell);
  cell.remove_suffix(1);
  std::size_t sign = cell.find_last_of("+-");
  if (sign != npos && sign > 0 && (cell[sign - 1] == 'e' || cell[sign - 1] == 'E'))
    sign = cell.find_last_of("+-", sign - 1);
  sign = sign == npos ? 0 : sign;
  const auto real = sign == 0 ? 0. : as_real(cell.substr(0, sign));
  const auto imaginary = as_real(cell.substr(sign));
  return real && imaginary ? std::optional(Complex(*real, *imaginary)) : std::nullopt;
}

std::string ungrouped(std::string_view cell)
{
  constexpr std::string_view digits = "0123456789";
  const std::size_t first = cell.find_first_of("+-") == 0 ? 1 : 0;
  std::size_t at = cell.find_first_not_of(digits, first);
  if (at == npos || at == first || at > first + 3 || cell[first] == '0' ||
      std::string_view(".,' ").find(cell[at]) == npos)
    return {};
  const char mark = cell[at];
  std::string plain(cell.substr(0, at));
  unsigned n_groups = 0;
  for (; at < cell.size() && cell[at] == mark; at += 4, ++n_groups)
    if (std::min(cell.find_first_not_of(digits, at + 1), cell.size()) == at + 4)
      plain += cell.substr(at + 1, 3);
    else
      return {};
  const bool sure = at < cell.size() ? cell[at] == '.' || cell[at] == ','
                                     : n_groups > 1 || mark == ' ' || mark == '\'';
  return sure ? plain.append(cell.substr(at)) : "";
}

double last_digit(std::string_view cell)
{
  const std::string_view mantissa = cell.substr(0, cell.find_first_of("eEdD"));
  const std::size_t mark = mantissa.find_first_of(".,");
  const auto n_decimals = static_cast<long>(mark == npos ? 0 : mantissa.size() - mark - 1);
  return std::pow(10., exponent_of(cell) - n_decimals);
}

RowShape shape_of(std::string_view line)
{
  std::optional<RowShape> best;
  std::vector<std::string_view> cells;
  for (const char separator : separators)
  {
    if (separator != ' ' && line.find(separator) == npos)
      continue;
    split_cells(line, separator, cells);
    RowShape shape{separator, n_filled(cells), 0};
    for (const std::string_view cell : cells)
      shape.n_numbers += as_number(cell) ? 1 : 0;
    if (!best || shape.n_numbers > best->n_numbers ||
        (shape.n_numbers == best->n_numbers && shape.n_cells < best->n_cells))
      best = shape;
  }
  return *best;
}
} // namespace tgm
