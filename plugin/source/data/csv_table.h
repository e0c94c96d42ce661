#pragma once

#include "data/csv_cells.h"
#include "data/csv_header.h"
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
  CsvTable(LineReader &lines, const NameTest &is_expected);

  // Empty if there is no header.
  const std::vector<std::string> &names() const { return head.names; }
  std::size_t n_columns() const { return head.width - n_dropped; }
  // From its name, or the row of units. Empty if it has none.
  std::string unit(std::size_t column) const;
  // What a column without a name goes by: its place from 1, or the number that heads it.
  std::string number_of(std::size_t column) const;
  const std::optional<Sampling> &sampling() const { return head.sampling; }
  // The first line's cells, if they are coordinates, behind one that heads those of the rows.
  const std::vector<std::string> &labels() const { return head.labels; }

  struct SkippedLine
  {
    std::string place;
    std::vector<std::string> cells;
  };
  // The lines between the header and the rows, which are taken for units. An empty one that may be
  // the first row has no cells. Without a header, it is the title right above the rows.
  const std::vector<SkippedLine> &skipped_lines() const { return skipped; }

  // Whether the column goes up by 1, from 0 or 1 in the present row, as far as has been read ahead.
  bool counts_rows(std::size_t column) const;

  // At the end, the last row stays the present one.
  bool next_row();
  // In a table of one column, a warning of the first line so far that may have been a row.
  const std::string &lost_row() const { return first_loss; }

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
    std::size_t empty_before = 0; // the number of the line above, if that is empty
    std::string empty_text = {};  // which may still hold separators
  };

  bool read_record(Line &line);
  bool read_from_file(Line &line);
  void read_head(const NameTest &is_expected);
  void note_skipped_lines();
  void drop_numbering();
  void note_loss(std::size_t line_number);
  void note_decimal_mark(std::size_t column, std::string_view text);
  std::string cell_place(std::size_t column) const;

  LineReader &lines;
  TableHead head;
  std::size_t n_dropped = 0;         // the first columns, which are no part of the table
  std::vector<std::string> headings; // the labels, whatever they stand for
  std::vector<SkippedLine> skipped;
  std::deque<Line> read_ahead;
  std::deque<Line> unjoined; // after a quote that is never closed
  std::string first_loss;
  Line row;
  std::vector<std::string_view> cells;

  char decimal_mark = '\0';
  // The complaint about a comma that may group thousands, until another shows that it does not.
  std::string doubt;
};
} // namespace tgm
