#include "data/csv_table.h"

#include "base/characters.h"
#include "base/text.h"
#include "data/units.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t most_columns = 100'000;
// Of what is held back while the header is sought.
constexpr std::size_t most_held_lines = 100;
constexpr std::size_t longest_header = 100'000;
constexpr std::size_t most_preamble_lines = 200;

bool is_empty_row(std::string_view line)
{
  return line.find_first_not_of(" \t,;|\"") == std::string_view::npos;
}

// None if a cell is a number.
std::vector<std::string> names_in(std::string_view line, char separator)
{
  std::vector<std::string> names = header_cells(line, separator);
  if (std::any_of(names.begin(), names.end(), [](const auto &name) { return as_number(name); }))
    names.clear();
  return names;
}

// As 1,234 may.
bool may_group_thousands(std::string_view number)
{
  number.remove_prefix(number[0] == '-' || number[0] == '+' ? 1 : 0);
  const std::size_t comma = number.find(',');
  return number[0] != '0' && comma <= 3 && number.size() == comma + 4 &&
         number.find_first_not_of("0123456789,") == std::string_view::npos;
}
} // namespace

CsvTable::CsvTable(LineReader &lines, NameTest is_expected)
  : lines(lines), is_expected(std::move(is_expected))
{
  skip_preamble();
  if (header.empty())
    find_first_row();
  if (!header.empty())
    width = header.size();
  if (!next_row())
    throw InputError(quote(lines.name()) + " holds no rows of numbers.");
  drop_numbering();
}

void CsvTable::skip_preamble()
{
  std::vector<std::string> texts;
  std::size_t n_bytes = 0;
  for (Line line; unread.size() < most_preamble_lines &&
                  (n_bytes < longest_header || unread.size() < 3) && read_from_file(line);)
  {
    n_bytes += line.text.size();
    texts.push_back(line.text);
    unread.push_back(line);
  }
  preamble = read_preamble(texts, is_expected);
  unread.erase(unread.begin(), unread.begin() + preamble.n_lines);
  header = preamble.names;
  headings = preamble.labels;
  separator = preamble.separator;
}

// Where a frame's rows and columns have no names, pandas numbers them.
void CsvTable::drop_numbering()
{
  std::vector<std::string> &labels = preamble.labels;
  if (labels.empty())
    return;
  if (labels.size() != width)
    throw InputError(place() + ": The row is not as wide as the first line.");
  for (std::size_t k = 0; k < labels.size(); ++k)
    if (labels[k] != (k == 0 ? "" : std::to_string(k - 1)))
      return;
  labels.clear();
  n_dropped = counts_rows(0) ? 1 : 0;
  cells.erase(cells.begin(), cells.begin() + n_dropped);
}

std::string CsvTable::number_of(std::size_t column) const
{
  return headings.empty() ? std::to_string(column + 1) : headings[column + n_dropped];
}

std::string CsvTable::unit(std::size_t column) const
{
  const std::string in_name = column < header.size() ? unit_in_name(header[column]) : "";
  return in_name.empty() && column < preamble.units.size() ? preamble.units[column] : in_name;
}

bool CsvTable::counts_rows(std::size_t column) const
{
  if (cells[column] != "0" && cells[column] != "1")
    return false;
  const std::size_t first = cells[column] == "0" ? 0 : 1;
  std::size_t count = first;
  std::vector<std::string_view> ahead;
  for (const std::deque<Line> *held : {&read_ahead, &unread})
    for (const Line &line : *held)
    {
      if (as_comment(line.text))
        continue;
      split_cells(line.text, separator, ahead);
      if (column + n_dropped >= ahead.size() ||
          ahead[column + n_dropped] != std::to_string(++count))
        return false;
    }
  return count > first;
}

bool CsvTable::read(Line &line)
{
  if (unread.empty())
    return read_from_file(line);
  line = std::move(unread.front());
  unread.pop_front();
  return true;
}

// Skips empty rows.
bool CsvTable::read_from_file(Line &line)
{
  while (lines.next(line.text))
  {
    line.number = lines.number();
    if (std::any_of(line.text.begin(), line.text.end(),
                    [](unsigned char c) { return c >= 0x80 || (c < ' ' && c != '\t'); }))
      line.text = plain_text(line.text);
    if (is_empty_row(line.text))
      continue;
    if (line.text.size() > most_columns)
    {
      std::size_t n_gaps = 0;
      const auto is_gap = [](char c) { return separators.find(c) != std::string_view::npos; };
      for (std::size_t k = 1; k < line.text.size(); ++k)
        n_gaps +=
          is_gap(line.text[k]) && (line.text[k] != ' ' || !is_gap(line.text[k - 1])) ? 1 : 0;
      if (n_gaps > most_columns)
        throw InputError(lines.place(line.number) + ": There are more columns than the limit of " +
                         std::to_string(most_columns) + ".");
    }
    return true;
  }
  return false;
}

// The rows start under an expected header. Failing that, two lines of numbers alone show that they
// have started, with the lines of the same shape that led up to them.
void CsvTable::find_first_row()
{
  std::deque<Line> above;
  std::deque<Line> above_rows;
  RowShape last;
  std::size_t n_held_bytes = 0;
  for (Line line; read_ahead.size() < most_held_lines && read(line);)
  {
    const bool comment = as_comment(line.text).has_value();
    const RowShape shape = comment ? RowShape() : shape_of(line.text);
    if (shape.n_numbers == 0)
    {
      if (!comment)
        last = {};
      if (line.text.size() <= longest_header)
        above.push_back(line);
      if (above.size() > most_held_lines)
        above.pop_front();
      continue;
    }
    if (adopt_expected_header(above, line))
    {
      read_ahead = {line};
      return;
    }
    const bool after_numbers = last.n_numbers > 0 && last.n_numbers == last.n_cells;
    if (!after_numbers && (shape.separator != last.separator || shape.n_cells != last.n_cells))
    {
      read_ahead.clear();
      above_rows = above;
      separator = shape.separator;
      width = shape.n_cells;
    }
    else if (shape.separator == separator) // the first row may end in an empty cell
      width = std::max(width, shape.n_cells);
    read_ahead.push_back(line);
    n_held_bytes += line.text.size();
    if ((after_numbers && shape.n_numbers == shape.n_cells) ||
        n_held_bytes > LineReader::longest_line)
      break;
    above.clear();
    last = shape;
  }
  adopt_other_header(above_rows);
}

bool CsvTable::adopt_expected_header(const std::deque<Line> &above, const Line &first)
{
  if (above.empty())
    return false;
  const RowShape shape = shape_of(first.text);
  const auto adopt = [&](std::string_view text, const auto &fits)
  {
    // NumPy writes a header as it is given, whatever the rows' separator.
    for (const char own : shape.separator + std::string(separators))
      if (auto names = names_in(text, own);
          std::any_of(names.begin(), names.end(), is_expected) && fits(names, own))
      {
        header = std::move(names);
        separator = header.size() == shape.n_cells ? shape.separator : own;
        return true;
      }
    return false;
  };
  const auto as_wide = [&](const std::vector<std::string> &names, char /*own*/)
  { return names.size() == shape.n_cells; };
  // Then the first row is at fault, and must not pass for a title.
  const auto is_no_prose = [](const std::vector<std::string> &names, char own)
  { return names.size() > 1 && (own != ' ' || names[0].size() == 1); };

  for (auto line = above.rbegin(); line != above.rend(); ++line)
    if (!as_comment(line->text) && adopt(line->text, as_wide))
      return true;
  for (auto line = above.rbegin(); line != above.rend(); ++line)
    if (const auto comment = as_comment(line->text))
      if (adopt(comment->substr(comment->find(':') + 1), as_wide))
        return true;
  return !as_comment(above.back().text) && adopt(above.back().text, is_no_prose);
}

void CsvTable::adopt_other_header(const std::deque<Line> &above)
{
  const auto line = std::find_if(above.rbegin(), above.rend(),
                                 [](const Line &other) { return !as_comment(other.text); });
  if (line != above.rend())
    if (auto names = names_in(line->text, separator); names.size() == width)
      header = std::move(names);
}

bool CsvTable::next_row()
{
  do
    if (!read_ahead.empty())
    {
      row = std::move(read_ahead.front());
      read_ahead.pop_front();
    }
    else if (!read(row))
      return doubt.empty() ? false : throw InputError(doubt);
  while (as_comment(row.text));

  split_cells(row.text, separator, cells);
  const std::size_t n_cells = std::max(n_filled(cells), std::min(cells.size(), width));
  if (n_cells != width)
    throw InputError(place() + ": The row " + quote(row.text) + " has " + std::to_string(n_cells) +
                     " cell(s), but the " + (header.empty() ? "table" : "header") + " has " +
                     std::to_string(width) + "." +
                     (n_cells < width    ? " A cell is empty or missing."
                      : separator == ',' ? " Decimal commas need semicolons between the cells."
                                         : ""));
  cells.erase(cells.begin(), cells.begin() + n_dropped);
  return true;
}

std::string CsvTable::cell_place(std::size_t column) const
{
  return place() + ", column " + (header.empty() ? number_of(column) : quote(header[column]));
}

void CsvTable::note_decimal_mark(std::size_t column, std::string_view text)
{
  const auto *mark =
    std::find_if(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
  if (mark == text.end())
    return;
  if (decimal_mark != '\0' && decimal_mark != *mark)
    throw InputError(cell_place(column) + ": " + quote(text) + " has a " +
                     (*mark == ',' ? "comma" : "point") + ", but earlier numbers have a decimal " +
                     (*mark == ',' ? "point" : "comma") + ". Write no thousands separators.");
  if (*mark == ',' && (separator == ';' || !may_group_thousands(text)))
    doubt.clear();
  else if (*mark == ',' && decimal_mark == '\0')
    doubt = cell_place(column) + ": " + quote(text) +
            " may have a decimal comma or a thousands separator. Write decimal points, and no "
            "thousands separators.";
  decimal_mark = *mark;
}

Complex CsvTable::number(std::size_t column)
{
  if (cells[column].empty())
    throw InputError(cell_place(column) + ": The cell is empty.");
  std::optional<Complex> value = as_number(cells[column]);
  const std::string plain = value ? "" : ungrouped(cells[column]);
  if (!value)
    value = as_number(plain);
  if (!value)
    throw InputError(cell_place(column) + ": " + quote(cells[column]) +
                     " is not a number. Write one like -1234.5e-3, with no unit.");
  if (!is_finite(*value))
    throw InputError(cell_place(column) + ": " + quote(cells[column]) + " is not finite.");
  note_decimal_mark(column, plain.empty() ? cells[column] : plain);
  return *value;
}

double CsvTable::real(std::size_t column)
{
  const Complex value = number(column);
  if (value.imag() != 0)
    throw InputError(cell_place(column) + ": " + quote(cells[column]) +
                     " is complex, but a real number is needed.");
  return value.real();
}
} // namespace tgm
