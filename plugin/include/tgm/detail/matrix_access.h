#pragma once

// Not part of TGM's interface: the rows of deal.II's sparse matrices that this rank owns.

#include <tgm/detail/engine.h>

#include <deal.II/base/index_set.h>

namespace tgm::detail
{
// Calls visit(column, value) for the real entries that stand for one of a matrix on vectors of
// Number. `part` is 1 in the row of an imaginary part.
template <typename Number, typename Visit>
void for_each_real_entry(unsigned part, Index column, std::complex<double> value,
                         const Visit &visit)
{
  if (value.real() != 0)
    visit(is_complex<Number> ? 2 * column + part : column, value.real());
  if (is_complex<Number> && value.imag() != 0)
    visit(2 * column + 1 - part, part == 0 ? -value.imag() : value.imag());
}

template <typename MatrixType, typename = void>
constexpr bool has_rows = false;
template <typename MatrixType>
constexpr bool
  has_rows<MatrixType, std::void_t<decltype(std::declval<const MatrixType &>().m()),
                                   decltype(std::declval<const MatrixType &>().begin(0U)->column()),
                                   decltype(std::declval<const MatrixType &>().end(0U)->value())>> =
    true;

template <typename MatrixType, typename = void>
constexpr bool is_block_matrix = false;
template <typename MatrixType>
constexpr bool is_block_matrix<
  MatrixType, std::void_t<decltype(std::declval<const MatrixType &>().n_block_rows()),
                          decltype(std::declval<const MatrixType &>().block(0, 0).n())>> = true;

template <typename MatrixType, typename = void>
constexpr bool is_split_by_rows = false;
template <typename MatrixType>
constexpr bool is_split_by_rows<
  MatrixType, std::void_t<decltype(std::declval<const MatrixType &>().local_range())>> = true;

template <typename MatrixType, typename = void>
constexpr bool is_from_epetra = false;
template <typename MatrixType>
constexpr bool is_from_epetra<
  MatrixType,
  std::void_t<decltype(std::declval<const MatrixType &>().trilinos_matrix().NumMyRows())>> = true;

template <typename MatrixType>
dealii::IndexSet owned_rows(const MatrixType &matrix)
{
  if constexpr (is_split_by_rows<MatrixType>)
    return matrix.locally_owned_range_indices();
  else
    return dealii::complete_index_set(matrix.m());
}

template <typename MatrixType, typename Visit>
void for_each_entry_in_row(const MatrixType &matrix, Index row, const Visit &visit)
{
  if constexpr (is_from_epetra<MatrixType>)
  {
    // In each row, deal.II's iterators fill an array that is as long as the matrix is wide.
    using EpetraIndex =
      std::conditional_t<sizeof(dealii::types::global_dof_index) == sizeof(int), int, long long>;
    const auto &own = matrix.trilinos_matrix();
    int n = 0;
    double *values = nullptr;
    int *columns = nullptr;
    own.ExtractMyRowView(own.RowMap().LID(static_cast<EpetraIndex>(row)), n, values, columns);
    for (int k = 0; k < n; ++k)
      visit(own.ColMap().GID64(columns[k]), values[k]);
  }
  else if constexpr (is_split_by_rows<MatrixType>)
  {
    // Their end(row) searches all later rows for one that has entries.
    const std::size_t n = matrix.row_length(row);
    if (n == 0)
      return;
    auto entry = matrix.begin(row);
    for (std::size_t k = 1; k < n; ++k, ++entry)
      visit(entry->column(), entry->value());
    visit(entry->column(), entry->value());
  }
  else
    for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry)
      visit(entry->column(), entry->value());
}

// Adds the rows of blocks that stand side by side, each with the number of its first column.
template <typename Number, typename Block>
void append_rows(const std::vector<std::pair<const Block *, Index>> &blocks, SparseRows &rows)
{
  const dealii::IndexSet owned = owned_rows(*blocks[0].first);
  const auto append = [&](Index column, double value)
  {
    // Compilers inline push_back for an lvalue, but not for a temporary.
    const auto narrow_column = static_cast<unsigned>(column);
    rows.columns.push_back(narrow_column);
    rows.values.push_back(value);
  };
  const std::size_t n_before = rows.values.size();
  const std::size_t an_eighth = owned.n_elements() / 8;
  std::size_t n_rows = 0;
  for (const auto row : owned)
  {
    // The rows so far tell the size, which spares most of the copying as the arrays grow.
    if (n_rows++ == an_eighth)
    {
      rows.columns.reserve(n_before + 9 * (rows.values.size() - n_before));
      rows.values.reserve(rows.columns.capacity());
    }
    for (unsigned part = 0; part < (is_complex<Number> ? 2 : 1); ++part)
    {
      for (const auto &[block, first_column] : blocks)
        for_each_entry_in_row(*block, row,
                              [&, first = first_column](Index column, auto value) {
                                for_each_real_entry<Number>(part, first + column, value, append);
                              });
      rows.starts.push_back(rows.values.size());
    }
  }
}

template <typename Number, typename MatrixType>
SparseRows describe_rows(const MatrixType &matrix)
{
  SparseRows rows;
  if constexpr (is_block_matrix<MatrixType>)
    for (unsigned i = 0; i < matrix.n_block_rows(); ++i)
    {
      std::vector<std::pair<decltype(&matrix.block(0, 0)), Index>> blocks;
      for (Index j = 0, first = 0; j < matrix.n_block_cols(); first += matrix.block(i, j++).n())
        blocks.emplace_back(&matrix.block(i, j), first);
      append_rows<Number>(blocks, rows);
    }
  else
    append_rows<Number, MatrixType>({{&matrix, 0}}, rows);
  return rows;
}
} // namespace tgm::detail
