#pragma once

// Not part of TGM's interface: all that differs between the supported versions of deal.II. The
// differences in CMake are in TGMDealII.cmake.

#include <deal.II/base/array_view.h>
#include <deal.II/base/config.h>
#include <deal.II/base/types.h>
#include <deal.II/lac/vector_operation.h>

#include <atomic>
#include <memory>
#include <vector>

#if !DEAL_II_VERSION_GTE(9, 4, 0)
#error "TGM needs deal.II 9.4 or later."
#endif

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/base/observer_pointer.h>
#endif

// From 9.8 on, Trilinos may come without Epetra.
#if defined(DEAL_II_TRILINOS_WITH_EPETRA) ||                                                       \
  (defined(DEAL_II_WITH_TRILINOS) && !DEAL_II_VERSION_GTE(9, 8, 0))
#define TGM_DETAIL_WITH_EPETRA
#endif

namespace tgm::detail
{
// Has a flag cleared when an object of deal.II's is destroyed. From 9.7 on only ObserverPointer may
// ask for that, and it keeps its own flag to itself.
#if DEAL_II_VERSION_GTE(9, 7, 0)
struct Subscriber;
using Subscription = dealii::ObserverPointer<Subscriber>;
} // namespace tgm::detail

template <>
class dealii::ObserverPointer<tgm::detail::Subscriber>
#else
class Subscription
#endif
{
public:
  template <typename Object>
  static void begin(const Object &object, std::atomic<bool> &is_alive)
  {
    object.subscribe(&is_alive, "tgm::Stepper");
  }

  template <typename Object>
  static void end(const Object &object, std::atomic<bool> &is_alive)
  {
    object.unsubscribe(&is_alive, "tgm::Stepper");
  }
};

#if DEAL_II_VERSION_GTE(9, 7, 0)
namespace tgm::detail
{
#endif

// Of a Trilinos or PETSc vector. Those of Tpetra have only the newer form.
template <typename VectorType, typename Number>
void read_entries(const VectorType &vector,
                  const std::vector<dealii::types::global_dof_index> &indices, Number *values)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  dealii::ArrayView<Number> entries(values, indices.size());
  vector.extract_subvector_to(dealii::make_array_view(indices), entries);
#else
  vector.extract_subvector_to(indices.begin(), indices.end(), values);
#endif
}

// The owned entries, between a distributed vector on the host and one on a device.
template <typename From, typename To>
void copy_between_memories(const From &from, To &to)
{
#if DEAL_II_VERSION_GTE(9, 5, 0)
  to.import_elements(from, dealii::VectorOperation::insert);
#else
  to.import(from, dealii::VectorOperation::insert);
#endif
}

// Empties constraints, which will hold lines for this rank's own unknowns alone.
template <typename Indices, typename Constraints>
void keep_lines_of(const Indices &owned, Constraints &constraints)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, owned);
#else
  constraints.reinit(owned);
#endif
}

// Newer ones take their communicator from the matrix.
template <typename Solver, typename Control, typename Ranks>
std::unique_ptr<Solver> make_petsc_solver(Control &control, [[maybe_unused]] Ranks ranks)
{
#if DEAL_II_VERSION_GTE(9, 5, 0)
  return std::make_unique<Solver>(control);
#else
  return std::make_unique<Solver>(control, ranks);
#endif
}
} // namespace tgm::detail
