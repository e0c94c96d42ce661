#pragma once

#include "data/csv_table.h"
#include "data/data_file.h"

// The ways to read a table. Each starts on its first row, and throws InputError.
namespace tgm
{
// In the k-th column of values.
Complex value_in_row(CsvTable &table, const DataColumns &columns, std::size_t k);

// Values in every column from the first on.
DataColumns matrix_columns(const CsvTable &table, std::size_t first = 0);

// `columns.time` lies past the table's columns if the times are those of its sampling.
Expr read_csv_series(CsvTable &table, const DataColumns &columns, const DataRequest &request);

// These hold the whole table, and so can fit it to the grid. They give null if its values make
// no array that might fit.
Expr read_whole_columns(CsvTable &table, const DataColumns &columns, DataRequest request);
Expr read_whole_matrix(CsvTable &table, const DataRequest &request);
} // namespace tgm
