#pragma once

#include "base/strips.h"

#include <cstdint>

// Kernels that are written once, for SIMD registers of any width, and compiled for each instruction
// set. They take plain data, so that they share no function with the rest of the library.
//
// Transforms hold one complex line in each lane, or two real ones as a + i b. A "tile" is such a
// set of lines: for each index a slot of two registers, the real parts and the imaginary ones.
namespace tgm::lanes
{
// A transform of length n in levels, each of butterflies of one radix whose legs lie `span` apart.
struct Fourier
{
  struct Level
  {
    unsigned radix;
    std::size_t span;
    // The cosine and the sine of 2 pi j k / (radix span), for 0 < j < span and 0 < k < radix.
    const double *twiddles;
  };
  std::size_t n;
  const Level *levels;
  unsigned n_levels; // at least two
  // The sum against exp(+2 pi i j k / n) ends in the slot slots[k]. Slot s then holds the entry
  // indices[s] of the transform in the axis's own direction.
  const std::uint32_t *slots, *indices;
};

// See lanes/wall_series.h.
struct WallSeries
{
  std::size_t n;
  bool odd, shifted, forward;
  // The fold is y_j = own_j f_j + mirrored_j f_(n-j), for j < n. Backward, quarter waves take the
  // permutation y_j = own_j f_(sources_j) instead. For the others, `sources` is null.
  const std::uint32_t *sources;
  const double *own, *mirrored;
  // For cosines, entry 1 of the result is the sum of lowest_j f_j, for j <= n.
  const double *lowest;
  // Backward, quarter waves end with a rotation.
  const double *cosines, *sines;
};

// Entry j of a rearranged line is factor * line[source].
struct LineEntry
{
  std::uint32_t source;
  float factor;
};

// The transform along one axis, in one direction, of a quantity of one parity.
struct Axis
{
  bool forward;
  std::size_t n_modes, n_points;
  Fourier fourier;
  const WallSeries *walls; // or null
  // Null, or what takes the modes to those of a finer axis, or back.
  const LineEntry *padding;
  // Whether the finer axis's entries +N/2 and -N/2 both belong to the Nyquist mode.
  bool folds_nyquist;
  // Whether columns have their points in the order of the slots, which needs no tile. That is for a
  // periodic axis without padding.
  bool scrambles = false;
};

// Columns of complex entries: `width` neighbours in each of several groups. Strides count doubles.
struct Columns
{
  std::size_t width, n_groups;
  std::size_t row_stride, in_group_stride, out_group_stride;
  const double *in;
  double *out;      // which may be `in`
  Lookahead *ahead; // or null
};

// What an entry of a line along x holds.
enum class Entries
{
  complex,   // a mode of complex values
  hermitian, // a mode of real periodic values, whose conjugate is not stored
  real,      // a real mode, and zero
  packed     // two real modes
};

// A tile of neighbouring lines along x, in a spectrum of that axis alone.
struct Rows
{
  Entries entries;
  const Strip *strips;
  std::size_t n_strips;
  std::size_t first_line, n_lines;
  // The modes that count as zero, by their slots.
  std::size_t dropped_begin, dropped_end;
  // Forward: a bit for each line that counts as zero, and a factor for periodic lines.
  unsigned ignored_lines;
  double scale;
  Lookahead *ahead; // or null
};

// A sum of terms, each a column of a table of blocks times a spectrum.
struct Sum
{
  struct Term
  {
    // That of block b begins at column + b * stride. One more double may be read.
    const double *column;
    std::size_t stride;
    const double *values;
  };
  const Term *terms;
  std::size_t n_terms;
  double *const *targets;
  unsigned n_rows;
  const std::uint32_t *block_of_mode;
  bool real, packed; // as in ModeSystem
  bool has_large_tables;
};

// Lines of entries times factors that are all real or all imaginary: a sum of a few products, each
// of a table along the lines and a number for the line.
struct Products
{
  static constexpr unsigned most = 3;
  unsigned n;
  bool imaginary, accumulates;
  std::size_t n_lines, n_entries; // the latter in each line
  // For each entry two doubles: the factors of its parts, which swap first if `imaginary`.
  const double *along[most];
  double scales[most];
  const double *across[most];
};

// Rows of a matrix in each mode, times spectra.
struct Map
{
  // A table with a double for each mode, and the spectrum that it multiplies.
  struct Term
  {
    const double *factors, *values;
    bool imaginary;
  };
  struct Row
  {
    std::size_t n_terms;
    double *target;
  };
  const Term *terms; // row after row
  const Row *rows;
  std::size_t n_rows;
  bool packed, accumulates;
};

// product = left * right, for real matrices. The last two are stored row by row, and must not
// overlap.
struct MatrixProduct
{
  std::size_t n_rows, n_inner, n_columns;
  const double *left;
  std::size_t left_row_stride, left_column_stride;
  const double *right;
  std::size_t right_stride;
  double *product;
  std::size_t product_stride;
};

// Work arrays and tiles are aligned to a register. A work array holds two tiles, each of two slots
// more than the axis has points.
struct Kernels
{
  std::size_t width; // of a register, in doubles

  void (*transform_columns)(const Axis &, const Columns &, double *work);

  // A tile of values has the points in an order of its own. Complex numbers' parts alternate in it.
  void (*rows_to_tile)(const Axis &, const Rows &, const double *spectrum, double *tile,
                       double *work);
  // It destroys the tile.
  void (*tile_to_rows)(const Axis &, const Rows &, double *tile, double *spectrum, double *work);
  // Between a tile and n lines that follow each other.
  void (*tile_to_lines)(const Axis &, bool complex, const double *tile, double *lines,
                        std::size_t n);
  void (*lines_to_tile)(const Axis &, bool complex, const double *lines, double *tile,
                        std::size_t n);

  // Writes the sum in these entries, and returns the sum of all that it wrote, which is finite if
  // each value is. The targets may be among the terms. `work` holds a slot for each row.
  double (*combine)(const Sum &, std::size_t begin, std::size_t end, double *work);
  // The targets may be among the terms. `work` holds a slot for each row.
  void (*map)(const Map &, std::size_t begin, std::size_t end, double *work);
  void (*multiply)(const Products &, const double *in, double *out);
  void (*multiply_matrices)(const MatrixProduct &);
};

// Those for simd_level().
const Kernels &kernels();

extern const Kernels plain_kernels, neon_kernels, avx2_kernels, avx512_kernels;
} // namespace tgm::lanes
