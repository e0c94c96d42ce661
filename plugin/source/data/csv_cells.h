#pragma once

#include "base/array.h"

#include <optional>
#include <string>
#include <string_view>

// One line of a table, which must be in plain_text()'s spelling.
namespace tgm
{
// The cells without their padding and quotes. The separator ' ' stands for any run of blanks.
void split_cells(std::string_view line, char separator, std::vector<std::string_view> &cells);

// Whether a cell starts with a double quote that the line does not close.
bool has_open_quote(std::string_view line);

// Their number, without the empty ones at the end.
std::size_t n_filled(const std::vector<std::string_view> &cells);

// The filled ones, where a unit in brackets stays with its name even if blanks separate the cells.
std::vector<std::string> header_cells(std::string_view line, char separator);

// The text of a comment, if the line is one.
std::optional<std::string_view> as_comment(std::string_view line);

// Reads 1.5e3, 1,5e3, 1.5D3, nan, inf, and NumPy's (1+2j).
std::optional<Complex> as_number(std::string_view cell);

// 1234.5 for 1,234.5, and 1234,5 for 1.234,5 or 1 234,5. Empty if the cell is no such number, or
// if its one mark may as well be a decimal one.
std::string ungrouped(std::string_view cell);

// The place value of a real number's last digit.
double last_digit(std::string_view cell);

// How a line divides under the separator that yields the most numbers.
struct RowShape
{
  char separator = ' ';
  std::size_t n_cells = 0; // as n_filled() counts
  std::size_t n_numbers = 0;
};

constexpr std::string_view separators = ";\t| ,";

RowShape shape_of(std::string_view line);
} // namespace tgm
