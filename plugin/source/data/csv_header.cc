#include "data/csv_header.h"

#include "base/text.h"
#include "data/clock_time.h"
#include "data/csv_cells.h"
#include "data/units.h"

#include <algorithm>
#include <utility>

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
  for (const std::string &cell : own_cells(line))
    if (!cell.empty())
      return is_number(cell) || as_clock_time(cell);
  return false;
}

// What spreadsheets and programs write for a number that they lack.
bool marks_failure(const std::string &cell)
{
  static const Cells words = {"n/a", "na", "null", "none", "missing", "error", "?"};
  return cell.empty() || cell[0] == '#' || std::count(words.begin(), words.end(), fold(cell)) > 0;
}

// The lines between a row and the last numbers above it, among which its header may be.
class LinesOver
{
public:
  LinesOver(const Cells &lines, std::size_t row, const NameTest &is_expected)
    : lines(lines), row(row), shape(shape_of(lines[row])), is_expected(is_expected)
  {
    bool is_past_numbers = false;
    for (std::size_t k = row; k-- > 0;)
    {
      const bool is_comment = as_comment(lines[k]).has_value();
      is_past_numbers = is_past_numbers || (!is_comment && shape_of(lines[k]).n_numbers > 0);
      if (!is_past_numbers)
        (is_comment ? comments : titles).push_back(k);
      if (!is_comment)
        texts.push_back(k);
      if (!is_comment && (any(cells_of(k, shape.separator), is_number) ||
                          (is_past_numbers && texts.size() >= most_header_lines)))
        break;
    }
  }

  // NumPy writes a header as it is given, whatever the rows' separator.
  std::optional<TableHead> marked_header() const
  {
    const std::string own = {shape.separator};
    const std::string all = own + std::string(separators);
    for (const std::optional<TableHead> &found :
         {with_expected_name(texts, own), with_unit_of_time(), with_expected_name(comments, own),
          with_expected_name(titles, all), with_expected_name(comments, all)})
      if (found)
        return found;
    // If the line above has other columns, the row is at fault, and must not pass for a title.
    if (titles.empty() || titles[0] + 1 != row)
      return {};
    for (const char separator : all)
      if (const Cells names = names_in(titles[0], separator);
          any(names, is_expected) && names.size() > 1 && (separator != ' ' || names[0].size() == 1))
        return TableHead{row, separator, names.size(), names};
    return {};
  }

  // The nearest title, if it has a name for each of these columns.
  Cells plain_header(std::size_t width) const
  {
    const Cells names = titles.empty() ? Cells() : names_in(titles[0], shape.separator);
    return names.size() == width ? names : Cells();
  }

private:
  // Cells further right than the row's may hold the sampling, or head a column of remarks.
  Cells cells_of(std::size_t k, char separator) const
  {
    const std::optional<std::string_view> comment = as_comment(lines[k]);
    Cells cells =
      header_cells(comment ? comment->substr(comment->find(':') + 1) : lines[k], separator);
    while (cells.size() > shape.n_cells &&
           (names_sampling(cells.back()) || fold(cells.back()) == "comment" ||
            (is_number(cells.back()) &&
             !any({cells.begin(), cells.begin() + shape.n_cells}, is_number))))
      cells.pop_back();
    return cells;
  }

  Cells names_in(std::size_t k, char separator) const
  {
    const Cells cells = cells_of(k, separator);
    return any(cells, is_number) ? Cells() : cells;
  }

  // The next text holds the units, unless it is a row that has lost its numbers.
  TableHead headed_by(std::size_t k, const Cells &names) const
  {
    TableHead head{row, shape.separator, shape.n_cells, names};
    for (const std::size_t below : texts)
      if (const Cells cells = cells_of(below, shape.separator); below > k)
      {
        head.units = cells;
        head.texts_under_header.insert(head.texts_under_header.begin(), below);
        if (!cells.empty() && std::all_of(cells.begin(), cells.end(), marks_failure))
          head.n_lines = below;
      }
    head.units.resize(head.width);
    return head;
  }

  std::optional<TableHead> with_expected_name(const std::vector<std::size_t> &candidates,
                                              const std::string &tried) const
  {
    for (const std::size_t k : candidates)
      for (const char separator : tried)
        if (const Cells names = names_in(k, separator);
            names.size() == shape.n_cells && any(names, is_expected))
          return headed_by(k, names);
    return {};
  }

  std::optional<TableHead> with_unit_of_time() const
  {
    const Cells last = plain_header(shape.n_cells);
    if (last.empty())
      return {};
    if (any(last, is_time_unit) && texts[0] > 0)
    {
      // Keysight numbers its channels.
      const Cells above = cells_of(texts[0] - 1, shape.separator);
      if (above.size() == last.size() && (!any(above, is_number) || fold(above[0]) == "xaxis"))
        return headed_by(texts[0] - 1, above);
    }
    const auto is_no_unit = [](const std::string &cell)
    { return !parse_unit(cell) && cell.find_first_of("([") != 0; };
    if (any(last, is_time_unit) && !any(last, is_no_unit))
      return TableHead{row, shape.separator, last.size(), last, last};
    if (any(last, [](const std::string &name) { return is_time_unit(unit_in_name(name)); }))
      return headed_by(texts[0], last);
    return {};
  }

  const Cells &lines;
  std::size_t row;
  RowShape shape;
  const NameTest &is_expected;
  // From the nearest up. The titles are the texts below any line with a number.
  std::vector<std::size_t> texts, titles, comments;
};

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

// The rows start under a marked header. Failing that, two lines of numbers alone show that they
// have started, with the lines of the same shape that led up to them.
TableHead find_rows(const Cells &lines, const NameTest &is_expected)
{
  // A line that starts with a word may be a setting, whatever stands over it.
  std::optional<TableHead> doubtful;
  TableHead head{lines.size()};
  RowShape last;
  for (std::size_t row = 0; row < lines.size(); ++row)
  {
    if (as_comment(lines[row]))
      continue;
    const RowShape shape = shape_of(lines[row]);
    const RowShape before = std::exchange(last, shape.n_numbers > 0 ? shape : RowShape());
    if (shape.n_numbers == 0)
      continue;
    const std::optional<TableHead> marked = LinesOver(lines, row, is_expected).marked_header();
    if (marked && is_row(lines[row]) && marked->width == shape.n_cells)
      return *marked;
    if (!doubtful)
      doubtful = marked;
    const bool after_numbers = before.n_numbers > 0 && before.n_numbers == before.n_cells;
    if (!after_numbers && (shape.separator != before.separator || shape.n_cells != before.n_cells))
      head = {row, shape.separator, shape.n_cells};
    else if (shape.separator == head.separator) // the first row may end in an empty cell
      head.width = std::max(head.width, shape.n_cells);
    if (after_numbers && shape.n_numbers == shape.n_cells)
      break;
  }
  if (doubtful || head.n_lines == lines.size())
    return doubtful.value_or(head);
  // Settings may have the rows' shape.
  const auto first = std::find_if(lines.begin() + head.n_lines, lines.end(), is_row);
  if (const auto sampling = find_sampling({lines.begin(), first});
      sampling && !sampling->in_comment && first != lines.end())
    head = {std::size_t(first - lines.begin()), head.separator, head.width};
  head.names = LinesOver(lines, head.n_lines, is_expected).plain_header(head.width);
  return head;
}
} // namespace

TableHead find_head(const std::vector<std::string> &lines, const NameTest &is_expected)
{
  if (lines.size() > 1)
  {
    const Cells first = own_cells(lines[0]);
    if (has_settings_beside_rows(first))
      return {0, shape_of(lines[0]).separator, first.size(), {"", "", "", "t", "value"}};
    if (is_row(lines[1]) && labels_columns(first, own_cells(lines[1])))
      return {1, shape_of(lines[1]).separator, first.size(), {}, {}, first};
  }
  TableHead head = find_rows(lines, is_expected);
  head.sampling = find_sampling({lines.begin(), lines.begin() + head.n_lines});
  return head;
}
} // namespace tgm
