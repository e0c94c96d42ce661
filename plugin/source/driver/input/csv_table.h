#pragma once

#include "driver/input/csv_cells.h"
#include "driver/input/line_reader.h"

#include <deque>
#include <functional>

namespace tgm
{
// A table of numbers in text, read row by row. It finds the separator, and the header among any
// titles and comments. Throws InputError.
class CsvTable
{
public:
  using NameTest = std::function<bool(const std::string &)>;

  // Stands on the first row. A name that `is_expected` marks its line as the header.
  CsvTable(LineReader &lines, NameTest is_expected);

  // Empty if there is no header.
  const std::vector<std::string> &names() const { return header; }
  std::size_t n_columns() const { return width; }

  bool next_row();

  // The cells of the present row. A number is finite.
  std::string_view cell(std::size_t column) const { return cells[column]; }
  Complex number(std::size_t column);
  double real(std::size_t column);

  // "file, line 3"
  std::string place() const { return lines.place(row.number); }

private:
  struct Line
  {
    std::string text;
    std::size_t number = 0;
  };

  bool read(Line &line);
  void find_first_row();
  bool adopt_expected_header(const std::deque<Line> &above, const Line &first);
  void adopt_other_header(const std::deque<Line> &above);
  void note_decimal_mark(std::size_t column, std::string_view text);
  std::string cell_place(std::size_t column) const;

  LineReader &lines;
  NameTest is_expected;
  char separator = ' ';
  std::vector<std::string> header;
  std::size_t width = 0;
  std::deque<Line> read_ahead;
  Line row;
  std::vector<std::string_view> cells;

  char decimal_mark = '\0';
  // The complaint about a comma that may group thousands, until another shows that it does not.
  std::string doubt;
};
} // namespace tgm
