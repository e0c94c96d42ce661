#pragma once

#include "driver/input/line_reader.h"
#include "expression/expression.h"

#include <tgm/grid.h>

#include <optional>

// What the readers of CSV and HDF5 files share. All throw InputError.
namespace tgm
{
// One item of the key Data.
struct DataRequest
{
  // How the equation uses the name, which decides where the file does not.
  enum class Use
  {
    none,
    field,
    series
  };

  std::string name;
  std::string column; // empty if none is picked
  Use use;
  Grid grid;
  // This rank's points, which are whole layers of the last axis.
  std::size_t first_point;
  std::size_t n_points;
  std::function<void(const std::string &)> warn = [](const std::string & /*message*/) {};
};

// These return the field, or the series as a function of t.
Expr read_csv_data(LineReader &lines, const DataRequest &request);
Expr read_hdf5_data(const std::string &path, const DataRequest &request);

// The columns or datasets to read, by their places among a file's names.
struct DataColumns
{
  std::optional<std::size_t> time; // given for a series
  std::vector<std::size_t> axes;   // one per dimension, or none
  std::size_t real = 0;
  std::optional<std::size_t> imaginary;
};

DataColumns choose_columns(const std::vector<std::string> &names, const DataRequest &request,
                           const std::string &file);

// Whether choose_columns() looks for this name.
bool is_expected_column(const std::string &name, const DataRequest &request);

// Whether a file's coordinate is that of point `index`, to single precision or to `rounding`.
bool is_at(const Axis &axis, std::size_t index, double coordinate, double rounding = 0);

// "64 x 32 points"
std::string size_text(const Grid &grid);

// A remedy, if the file's points are those of the grid with the upper corner added.
std::string size_hint(const Grid &grid, std::size_t n_points);

constexpr std::size_t most_samples = 4'000'000;

// The times may be in any order. There are no imaginary parts, or one for each time.
Expr make_series(const DataRequest &request, const std::string &file, std::vector<double> times,
                 std::vector<double> reals, std::vector<double> imaginaries);
} // namespace tgm
