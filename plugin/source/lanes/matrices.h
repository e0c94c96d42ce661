#pragma once

#include "lanes/kernels.h"
#include "lanes/vector.h"

// Products of dense matrices, as the polynomials of a Legendre axis need them.
namespace tgm::lanes
{
namespace
{
constexpr std::size_t doubles_ahead = 512;

// The sums of Rows rows and Width registers stay in registers. One that would reach past the last
// column moves back, and repeats some sums.
template <typename V, unsigned Rows, unsigned Width>
TGM_INLINE void multiply_tile(const MatrixProduct &job, std::size_t row, std::size_t column)
{
  std::size_t columns[Width];
  V sums[Rows][Width];
  TGM_UNROLL
  for (unsigned w = 0; w < Width; ++w)
  {
    columns[w] = smaller(column + w * lanes_of<V>, job.n_columns - lanes_of<V>);
    TGM_UNROLL
    for (unsigned r = 0; r < Rows; ++r)
      sums[r][w] = broadcast<V>(0);
  }
  const double *left = job.left + row * job.left_row_stride;
  const double *right = job.right;
  for (std::size_t k = 0; k < job.n_inner;
       ++k, left += job.left_column_stride, right += job.right_stride)
  {
    V values[Width];
    TGM_UNROLL
    for (unsigned w = 0; w < Width; ++w)
    {
      values[w] = load<V>(right + columns[w]);
      // With so few rows each entry is used once, and comes from memory.
      if constexpr (Rows <= 2)
        __builtin_prefetch(right + columns[w] + doubles_ahead);
    }
    TGM_UNROLL
    for (unsigned r = 0; r < Rows; ++r)
    {
      const V factor = broadcast<V>(left[r * job.left_row_stride]);
      TGM_UNROLL
      for (unsigned w = 0; w < Width; ++w)
        sums[r][w] += factor * values[w];
    }
  }
  TGM_UNROLL
  for (unsigned r = 0; r < Rows; ++r)
  {
    TGM_UNROLL
    for (unsigned w = 0; w < Width; ++w)
      save(job.product + (row + r) * job.product_stride + columns[w], sums[r][w]);
  }
}

template <typename V, unsigned Rows, unsigned Width>
void multiply_by_tiles(const MatrixProduct &given)
{
  const MatrixProduct job = given;
  for (std::size_t column = 0; column < job.n_columns; column += Width * lanes_of<V>)
    for (std::size_t row = 0; row < job.n_rows; row += Rows)
      multiply_tile<V, Rows, Width>(job, smaller(row, job.n_rows - Rows), column);
}

template <typename V>
void multiply_in(const MatrixProduct &job)
{
  if (job.n_rows >= 6)
    multiply_by_tiles<V, 6, 2>(job);
  else if (job.n_rows >= 2 && lanes_of<V> == 8 && job.n_columns > 4 * lanes_of<V>)
    multiply_by_tiles<V, 2, 8>(job);
  else if (job.n_rows >= 2)
    multiply_by_tiles<V, 2, 4>(job);
  else
    multiply_by_tiles<V, 1, 4>(job);
}

inline void multiply_matrices(const MatrixProduct &job)
{
  if (job.n_columns >= lanes)
    return multiply_in<Vector>(job);
  if (job.n_columns >= lanes_of<Single>)
    return multiply_in<Single>(job);
  for (std::size_t row = 0; row < job.n_rows && job.n_columns == 1; ++row)
  {
    double sum = 0;
    for (std::size_t k = 0; k < job.n_inner; ++k)
      sum += job.left[row * job.left_row_stride + k * job.left_column_stride] *
             job.right[k * job.right_stride];
    job.product[row * job.product_stride] = sum;
  }
}
} // namespace
} // namespace tgm::lanes
