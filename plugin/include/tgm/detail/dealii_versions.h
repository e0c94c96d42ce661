#pragma once

// Not part of TGM's interface: all that differs between the supported versions of deal.II. The
// differences in CMake are in TGMDealII.cmake.

#include <deal.II/base/array_view.h>
#include <deal.II/base/config.h>
#include <deal.II/base/types.h>

#include <vector>

#if !DEAL_II_VERSION_GTE(9, 4, 0)
#error "TGM needs deal.II 9.4 or later."
#endif

namespace tgm::detail
{
// For DataOutBase::VtkFlags, whose levels moved to an enumeration of their own in 9.5.
template <typename Flags>
void compress_for_speed(Flags &flags)
{
  flags.compression_level = decltype(flags.compression_level)::best_speed;
}

// Of a Trilinos or PETSc vector. Those of Tpetra have only the newer form.
template <typename VectorType>
void read_entries(const VectorType &vector,
                  const std::vector<dealii::types::global_dof_index> &indices, double *values)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  dealii::ArrayView<double> entries(values, indices.size());
  vector.extract_subvector_to(dealii::make_array_view(indices), entries);
#else
  vector.extract_subvector_to(indices.begin(), indices.end(), values);
#endif
}
} // namespace tgm::detail
