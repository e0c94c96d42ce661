#pragma once

#include <tgm/grid.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

// A file's arrays, whatever its format. All throw InputError.
namespace tgm
{
// One number per dimension. The last dimension runs fastest.
using Extents = std::vector<std::size_t>;

struct Box
{
  Extents start;
  Extents count;
};

struct StoredArray;

struct Dimension
{
  std::string name;
  char role = '\0'; // x, y, z or t, if the file says so
  std::shared_ptr<const StoredArray> coordinates;
};

struct StoredArray
{
  std::string label; // "The dataset 'u' of 'file'"
  Extents shape;
  std::vector<Dimension> dimensions; // one each, or none
  bool complex = false;
  bool by_columns = false; // its writer lists the dimensions in reverse
  std::string unit;
  std::string gap = "a value that is not finite"; // what a NaN stands for
  std::vector<double> rounding;                   // of each value, if they were text
  // Stores the real or the imaginary parts in a box that is not empty.
  std::function<void(const Box &box, bool imaginary, double *values)> fetch;

  // fetch() for any box, with a check that the values are finite.
  void read(const Box &box, bool imaginary, double *values) const;
  std::vector<double> read(const Box &box, bool imaginary = false) const;

  Box whole() const { return {Extents(shape.size()), shape}; }
  // "(4, 8)", as its writer shows it.
  std::string shape_text() const;
};

struct ArrayFile
{
  enum class Origin
  {
    table_or_hdf5,
    numpy,
    netcdf,
    matlab
  };

  std::string path;
  Origin origin;
  std::vector<std::string> names;
  std::function<StoredArray(std::size_t place_in_names)> open;
  // Whether coordinates come with an array's dimensions, and are not among the names.
  bool attaches_coordinates = false;
};

constexpr std::size_t most_arrays = 10'000;
constexpr std::size_t most_dimensions = 32;
// Of an array, or of its part, that a rank must hold beside its share of the grid.
constexpr std::size_t most_held_values = 150'000'000;

void limit_arrays(std::size_t n_arrays, const std::string &path);
void limit_held_values(std::size_t n_values, const std::string &label);

// The product, or the largest number that there is.
std::size_t size_of(const Extents &extents);

// (z, y, x), without the axes that the grid lacks.
Extents grid_shape(const Grid &grid);

// Without the extents of 1.
Extents squeezed(Extents shape);

std::string tuple_text(const Extents &extents);

// The role of a dimension with this name, or '\0'.
char role_of(const std::string &name);

// Calls visit(first, n) for each stretch of the array that lies in the box, in order.
void for_each_run(const Extents &shape, const Box &box,
                  const std::function<void(std::size_t first, std::size_t n)> &visit);

// There are no imaginary parts, or one for each value.
StoredArray array_in_memory(std::string label, const Extents &shape, std::vector<double> reals,
                            std::vector<double> imaginaries = {});
} // namespace tgm
