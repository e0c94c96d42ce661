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
// Of what is held back while the header is sought. Only lines with numbers end the search.
constexpr std::size_t most_held_lines = 200;
constexpr std::size_t most_held_bytes = 100'000;
constexpr std::size_t most_lines_in_cell = 50;

bool is_empty_row(std::string_view line)
{
  return line.find_first_not_of(" \t,;|\"") == std::string_view::npos;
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

CsvTable::CsvTable(LineReader &lines, const NameTest &is_expected) : lines(lines)
{
  read_head(is_expected);
  if (!next_row())
    throw InputError(quote(lines.name()) + " holds no rows of numbers.");
  drop_numbering();
}

void CsvTable::read_head(const NameTest &is_expected)
{
  std::size_t n_with_numbers = 0;
  std::size_t n_bytes = 0;
  std::size_t n_texts = 0; // in a row, at the end
  for (Line line; n_with_numbers < most_held_lines &&
                  (n_bytes < most_held_bytes || n_with_numbers < 3) && read_from_file(line);)
  {
    const bool has_numbers = !as_comment(line.text) && shape_of(line.text).n_numbers > 0;
    n_with_numbers += has_numbers ? 1 : 0;
    n_bytes += has_numbers ? line.text.size() : 0;
    n_texts = has_numbers ? 0 : n_texts + 1;
    // Of a long text, the end is nearest to the rows.
    if (n_texts > most_held_lines && n_with_numbers == 0)
      read_ahead.pop_front();
    if (has_numbers || line.text.size() <= most_held_bytes || n_with_numbers > 0)
      read_ahead.push_back(std::move(line));
    if (n_texts > most_held_lines && n_with_numbers > 0)
      break;
  }
  std::vector<std::string> texts;
  for (const Line &line : read_ahead)
    texts.push_back(line.text);
  head = find_head(texts, is_expected);
  headings = head.labels;
  note_skipped_lines();
  read_ahead.erase(read_ahead.begin(), read_ahead.begin() + head.n_lines);
}

void CsvTable::note_skipped_lines()
{
  if (head.n_lines == 0 || head.n_lines == read_ahead.size())
    return;
  const auto skip = [&](const Line &line) {
    skipped.push_back({lines.place(line.number), header_cells(line.text, head.separator)});
  };
  for (const std::size_t k : head.texts_under_header)
    skip(read_ahead[k]);
  const Line &above = read_ahead[head.n_lines - 1];
  const Line &first = read_ahead[head.n_lines];
  if (!head.names.empty())
    row = above;
  if (as_comment(above.text))
    return;
  if (head.names.empty())
    return skip(above);
  if (!head.units.empty() && !head.units[0].empty() && !parse_unit(above.text))
    note_loss(above.number);
  const bool has_cells =
    head.separator != ' ' && first.empty_text.find(head.separator) != std::string::npos;
  if (first.empty_before > 0 && (head.width == 1 || has_cells))
    skipped.push_back({lines.place(first.empty_before), {}});
}

void CsvTable::note_loss(std::size_t line_number)
{
  if (head.width == 1 && first_loss.empty())
    first_loss = lines.place(line_number) +
                 ": It holds no number, and is skipped. If it stands for a row, the later ones "
                 "move up by one.";
}

// Where a frame's rows and columns have no names, pandas numbers them.
void CsvTable::drop_numbering()
{
  std::vector<std::string> &labels = head.labels;
  if (labels.empty())
    return;
  if (labels.size() != head.width)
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
  const std::string in_name = column < head.names.size() ? unit_in_name(head.names[column]) : "";
  return in_name.empty() && column < head.units.size() ? head.units[column] : in_name;
}

bool CsvTable::counts_rows(std::size_t column) const
{
  if (cells[column] != "0" && cells[column] != "1")
    return false;
  const std::size_t first = cells[column] == "0" ? 0 : 1;
  std::size_t count = first;
  std::vector<std::string_view> ahead;
  for (const Line &line : read_ahead)
  {
    if (as_comment(line.text))
      continue;
    split_cells(line.text, head.separator, ahead);
    if (column + n_dropped >= ahead.size() || ahead[column + n_dropped] != std::to_string(++count))
      return false;
  }
  return count > first;
}

// A line, and those that a quoted cell of it runs over.
bool CsvTable::read_record(Line &line)
{
  const auto fetch = [&]
  {
    Line next;
    const bool found = lines.next(next.text);
    if (found)
      unjoined.push_back({std::move(next.text), lines.number()});
    return found;
  };
  if (unjoined.empty() && !fetch())
    return false;
  line = std::move(unjoined.front());
  unjoined.pop_front();
  if (!has_open_quote(line.text) || as_comment(line.text))
    return true;
  std::string joined = line.text;
  for (std::size_t n = 0; n < most_lines_in_cell && joined.size() < most_held_bytes &&
                          (n < unjoined.size() || fetch());
       ++n)
    if (!has_open_quote(joined += " " + unjoined[n].text))
    {
      line.text = joined;
      unjoined.erase(unjoined.begin(), unjoined.begin() + n + 1);
      break;
    }
  return true;
}

// Skips empty rows.
bool CsvTable::read_from_file(Line &line)
{
  for (Line empty; read_record(line); empty = line)
  {
    line.empty_before = empty.number;
    line.empty_text = empty.text;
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

bool CsvTable::next_row()
{
  Line line;
  do
    if (!read_ahead.empty())
    {
      line = std::move(read_ahead.front());
      read_ahead.pop_front();
    }
    else if (!read_from_file(line))
      return doubt.empty() ? false : throw InputError(doubt);
  while (as_comment(line.text));
  if (row.number > 0 && line.empty_before > 0)
    note_loss(line.empty_before);
  row = std::move(line);

  split_cells(row.text, head.separator, cells);
  const std::size_t n_cells = std::max(n_filled(cells), std::min(cells.size(), head.width));
  if (n_cells != head.width)
    throw InputError(place() + ": The row " + quote(row.text) + " has " + std::to_string(n_cells) +
                     " cell(s), but the " + (head.names.empty() ? "table" : "header") + " has " +
                     std::to_string(head.width) + "." +
                     (n_cells < head.width    ? " A cell is empty or missing."
                      : head.separator == ',' ? " Decimal commas need semicolons between the cells."
                                              : ""));
  cells.erase(cells.begin(), cells.begin() + n_dropped);
  return true;
}

std::string CsvTable::cell_place(std::size_t column) const
{
  return place() + ", column " +
         (head.names.empty() ? number_of(column) : quote(head.names[column]));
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
  if (*mark == ',' && (head.separator == ';' || !may_group_thousands(text)))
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
