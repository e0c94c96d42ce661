#include "data/csv_preamble.h"

#include "base/text.h"
#include "data/clock_time.h"
#include "data/csv_cells.h"
#include "data/units.h"

#include <algorithm>

namespace tgm
{
namespace
{
using Cells = std::vector<std::string>;

// Names, units, and a logger's line on how it has averaged.
constexpr std::size_t most_header_lines = 3;

bool is_number(const std::string &cell)
{
  return as_number(cell).has_value();
}

template <typename Test>
bool any(const Cells &cells, const Test &test)
{
  return std::any_of(cells.begin(), cells.end(), test);
}

Cells own_cells(const std::string &line)
{
  return header_cells(line, shape_of(line).separator);
}

// A line of a preamble starts with a word, even if it holds numbers.
bool is_row(const std::string &line)
{
  if (as_comment(line) || shape_of(line).n_numbers == 0)
    return false;
  for (const std::string &cell : own_cells(line))
    if (!cell.empty())
      return is_number(cell) || as_clock_time(cell);
  return false;
}

// The lines over a row that are as wide as it is, from the nearest one up. Cells further right may
// hold the sampling, or head a column of remarks.
std::vector<Cells> lines_over(const Cells &lines, std::size_t row, const RowShape &shape)
{
  std::vector<Cells> found;
  for (std::size_t k = row; k-- > 0 && found.size() < most_header_lines;)
  {
    const auto comment = as_comment(lines[k]);
    if (comment && found.empty())
      continue;
    Cells cells = header_cells(comment.value_or(lines[k]), shape.separator);
    while (cells.size() > shape.n_cells &&
           (names_sampling(cells.back()) || fold(cells.back()) == "comment" ||
            (is_number(cells.back()) &&
             !any({cells.begin(), cells.begin() + shape.n_cells}, is_number))))
      cells.pop_back();
    if (cells.size() > shape.n_cells)
      break;
    found.push_back(std::move(cells));
    if (any(found.back(), is_number))
      break;
  }
  return found;
}

bool find_header(const std::vector<Cells> &over, std::size_t width, const NameTest &is_expected,
                 Preamble &preamble)
{
  const auto is_header = [&](std::size_t k)
  { return k < over.size() && over[k].size() == width && !any(over[k], is_number); };
  const auto adopt = [&](const Cells &names, const Cells &units)
  {
    preamble.names = names;
    preamble.units = units;
    preamble.units.resize(width);
    return true;
  };
  for (std::size_t k = 0; k < over.size(); ++k)
    if (is_header(k) && any(over[k], is_expected))
      return adopt(over[k], k > 0 ? over[k - 1] : Cells());
  if (!is_header(0))
    return false;
  const auto is_no_unit = [](const std::string &cell)
  { return !parse_unit(cell) && cell.find_first_of("([") != 0; };
  // Keysight numbers its channels.
  const bool named_above =
    is_header(1) || (over.size() > 1 && over[1].size() == width && fold(over[1][0]) == "xaxis");
  if (any(over[0], is_time_unit) && (named_above || !any(over[0], is_no_unit)))
    return adopt(over[named_above ? 1 : 0], over[0]);
  return any(over[0], [](const std::string &name) { return is_time_unit(unit_in_name(name)); }) &&
         adopt(over[0], {});
}

// Tektronix writes its settings in three columns, beside the first rows.
bool has_settings_beside_rows(const Cells &first)
{
  return first.size() == 5 && fold(first[0]) == "recordlength" && is_number(first[3]) &&
         is_number(first[4]);
}

// As pandas writes a frame whose columns have numbers for names.
bool labels_columns(const Cells &first, const Cells &second)
{
  if (first.size() < 2 || first.size() != second.size() ||
      !std::all_of(first.begin() + 1, first.end(), is_number))
    return false;
  const std::string corner = fold(first[0]);
  return first.size() == 2 ? corner.empty() && first[1] == "0"
                           : corner.empty() || corner == "x" || corner == "y";
}
} // namespace

Preamble read_preamble(const std::vector<std::string> &lines, const NameTest &is_expected)
{
  Preamble preamble;
  if (lines.size() < 2)
    return preamble;
  const Cells first = own_cells(lines[0]);
  if (has_settings_beside_rows(first))
    return {0, shape_of(lines[0]).separator, {"", "", "", "t", "value"}, {}, {}, {}};
  if (is_row(lines[1]) && labels_columns(first, own_cells(lines[1])))
    return {1, ' ', {}, {}, first, {}};

  for (std::size_t row = 0; row < lines.size(); ++row)
  {
    if (!is_row(lines[row]))
      continue;
    const RowShape shape = shape_of(lines[row]);
    const bool headed =
      find_header(lines_over(lines, row, shape), shape.n_cells, is_expected, preamble);
    if (!headed && !(row + 1 < lines.size() && is_row(lines[row + 1]) &&
                     shape_of(lines[row + 1]).n_cells == shape.n_cells))
      continue;
    preamble.separator = shape.separator;
    preamble.sampling = find_sampling({lines.begin(), lines.begin() + row});
    if (headed)
      preamble.n_lines = row;
    else if (preamble.sampling && !preamble.sampling->in_comment)
      for (std::size_t k = 0; k < row; ++k)
        if (!as_comment(lines[k]) && shape_of(lines[k]).n_numbers > 0)
          preamble.n_lines = k + 1;
    break;
  }
  return preamble;
}
} // namespace tgm
