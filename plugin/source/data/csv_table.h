#pragma once

#include "data/csv_cells.h"
#include "data/csv_preamble.h"
#include "data/line_reader.h"

#include <deque>

namespace tgm
{
// A table of numbers in text, read row by row. It finds the separator, and the header among any
// titles and comments. Throws InputError.
class CsvTable
{
public:
  // Stands on the first row. A name that `is_expected` marks its line as the header.
  CsvTable(LineReader &lines, NameTest is_expected);

  // Empty if there is no header.
  const std::vector<std::string> &names() const { return header; }
  std::size_t n_columns() const { return width - n_dropped; }
  // From its name, or the row of units. Empty if it has none.
  std::string unit(std::size_t column) const;
  // What a column without a name goes by: its place from 1, or the number that heads it.
  std::string number_of(std::size_t column) const;
  const std::optional<Sampling> &sampling() const { return preamble.sampling; }
  // The first line's cells, if they are coordinates, behind one that heads those of the rows.
  const std::vector<std::string> &labels() const { return preamble.labels; }

  // Whether the column goes up by 1, from 0 or 1 in the present row, as far as has been read ahead.
  bool counts_rows(std::size_t column) const;

  bool next_row();

  // The cells of the present row. A number is finite.
  std::string_view cell(std::size_t column) const { return cells[column]; }
  bool is_complex(std::size_t column) const { return cell(column).find('j') != std::string::npos; }
  Complex number(std::size_t column);
  double real(std::size_t column);

  const std::string &file() const { return lines.name(); }
  // "file, line 3"
  std::string place() const { return lines.place(row.number); }

private:
  struct Line
  {
    std::string text;
    std::size_t number = 0;
  };

  bool read_from_file(Line &line);
  bool read(Line &line);
  void skip_preamble();
  void drop_numbering();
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
  std::size_t n_dropped = 0; // the first columns, which are no part of the table
  Preamble preamble;
  std::vector<std::string> headings; // the labels, whatever they stand for
  std::deque<Line> read_ahead;
  std::deque<Line> unread; // what follows those
  Line row;
  std::vector<std::string_view> cells;

  char decimal_mark = '\0';
  // The complaint about a comma that may group thousands, until another shows that it does not.
  std::string doubt;
};
} // namespace tgm
