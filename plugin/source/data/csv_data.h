#pragma once

#include "data/csv_table.h"
#include "data/data_file.h"

// The ways to read a table. Each starts on its first row, and throws InputError.
namespace tgm
{
// `columns.time` lies past the table's columns if the times are those of its sampling.
Expr read_csv_series(CsvTable &table, const DataColumns &columns, const DataRequest &request);

constexpr std::size_t most_held_cells = 40'000'000;

// These hold the whole table, and so can fit it to the grid. They give nothing if its values make
// no array that might fit.
std::optional<Expr> read_whole_columns(CsvTable &table, const DataColumns &columns,
                                       DataRequest request);
std::optional<Expr> read_whole_matrix(CsvTable &table, const DataRequest &request);
} // namespace tgm
