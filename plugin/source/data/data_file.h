#pragma once

#include "base/slab.h"
#include "data/line_reader.h"
#include "data/stored_array.h"
#include "expression/expression.h"

#include <optional>

// What the readers of data files share. All throw InputError.
namespace tgm
{
// What follows a file's name to pick a part of its array, as in ":axes=txz:at t=0.5".
struct Selection
{
  std::string axes; // a letter for each dimension, in the order in which its writer lists them
  std::optional<double> time;
  std::optional<double> index; // of the time; from the end if it is negative

  bool picks_time() const { return time || index; }
};

// One item of the key Data.
struct DataRequest
{
  // How the equation uses the name, which decides where the file does not.
  enum class Use
  {
    none,
    field,
    series,
    points
  };

  std::string name;
  std::string column; // empty if none is picked
  Use use;
  Grid grid;
  Communicator ranks = {}; // that share the grid
  std::function<void(const std::string &)> warn = [](const std::string & /*message*/) {};
  std::function<void(const std::string &)> note = [](const std::string & /*message*/) {};
  // The numbers in 0.001*f(1000*t), if every use of the name has them.
  double value_factor = 1;
  double time_factor = 1;
  Selection selection = {};
  bool takes_traces = false; // whether a series may have a column for each of some points
  // A reader calls this before it first communicates. It throws if another rank has failed.
  std::function<void()> meet = [] {};
};

// These return the field, or the series as a function of t. The first tells the file's format from
// its first bytes, and calls that format's reader.
Expr read_data_file(const std::string &path, const DataRequest &request);
Expr read_csv_data(LineReader &lines, DataRequest request);
// MATLAB's version 7.3 and NetCDF-4 are HDF5 files.
Expr read_hdf5_data(const std::string &path, const DataRequest &request, bool matlab);
Expr read_matlab_data(const std::string &path, const DataRequest &request);
Expr read_netcdf_data(const std::string &path, const DataRequest &request);
Expr read_npy_data(const std::string &path, const DataRequest &request);
Expr read_npz_data(const std::string &path, const DataRequest &request);
Expr read_array_data(const ArrayFile &file, DataRequest request);
// One that a program gives. Unless its dimensions have names, a field must have the grid's shape.
Expr read_given_array(StoredArray array, const DataRequest &request);

// Warns if a field has as many points as a periodic axis, but its last one repeats its first, as
// linspace(0, L, N) makes it. It is collective.
void warn_of_repeated_end(const GridData &data, const DataRequest &request);

// The array with the roles that the request names, and at the time that it picks. `times` are
// those of the file, or null.
StoredArray selected(StoredArray array, const StoredArray *times, const DataRequest &request);

// Tells that values without this coordinate are not taken to be equally spaced, if that is so.
void note_missing_coordinate(const DataRequest &request, const std::string &label, unsigned axis);

// From one array, or the real and the imaginary one. `axes` are as in DataColumns.
Expr read_array_field(const std::vector<StoredArray> &parts, const ArrayFile &file,
                      const std::vector<std::size_t> &axes, const DataRequest &request);

[[noreturn]] void refuse_for_lack(const std::string &path, const std::string &kind,
                                  const std::string &library, const std::string &package);

// Takes "run/" off the column "run/u", and returns "run".
std::string take_group(DataRequest &request);

// The columns or datasets to read, by their places among a file's names.
struct DataColumns
{
  std::optional<std::size_t> time;          // given for a series
  std::optional<std::size_t> time_of_field; // given if one is picked
  bool time_is_guessed = false;             // from its unit or a loose name
  std::vector<std::size_t> axes;            // one per dimension, or none
  std::vector<std::size_t> values;          // one, unless they are traces or make a matrix
  std::optional<std::size_t> imaginary;
  bool are_traces = false; // a series for each row of a table of points
  bool complex = false;    // as a table's first row shows
};

DataColumns choose_columns(const std::vector<std::string> &names, const DataRequest &request,
                           const std::string &file, const std::vector<std::string> &units = {});

// Where the names hold no time and no coordinates.
DataColumns choose_values(const std::vector<std::string> &names, const DataRequest &request,
                          const std::string &file);

// The places of the coordinates, one for each axis, or none.
std::vector<std::size_t> find_axes(const std::vector<std::string> &names, const Grid &grid,
                                   const std::string &file);

// There is a unit for each name, or none.
std::optional<std::size_t> find_time(const std::vector<std::string> &names,
                                     const std::vector<std::string> &units,
                                     const DataRequest &request, const std::string &file);

// "Time (s)", "time [s]" and "time/s" give "time".
std::string simplified(const std::string &name);

// Whether choose_columns() looks for this name.
bool is_expected_column(const std::string &name, const DataRequest &request);

// Units are not converted. This shows how to scale those that are not base units.
void report_units(const DataRequest &request, const std::string &file, const std::string &time_unit,
                  const std::string &value_unit);

// "64 x 32 points"
std::string size_text(const Grid &grid);

// To single precision.
inline bool is_same_time(double stored, double wanted)
{
  return std::abs(stored - wanted) <= 2e-7 * std::abs(wanted);
}

bool is_monotonic(const std::vector<double> &values);

constexpr std::size_t most_samples = 4'000'000;

// The times may be in any order. There is a list of values for each trace, or else one of the real
// parts and perhaps one of the imaginary ones.
Expr make_series(const DataRequest &request, const std::string &file, std::vector<double> times,
                 std::vector<std::vector<double>> lists, bool are_traces = false);
} // namespace tgm
