#include "mesh/baseline_marcher.h"
#include "mesh/stepper_marcher.h"
#include "mesh/triangulations.h"

#include <mutex>

namespace tgm::mesh
{
namespace
{
template <typename Algebra>
std::unique_ptr<Marcher> marcher_with(const Unknowns &unknowns, const SemiDiscrete &equation,
                                      const MarcherOptions &options)
try
{
  if (options.baseline)
    return std::make_unique<BaselineMarcher<Algebra>>(unknowns, equation, *options.baseline);
  return std::make_unique<StepperMarcher<Algebra>>(unknowns, equation, options);
}
catch (const dealii::ExceptionBase &error)
{
  throw InputError("deal.II cannot solve with its matrices: " + cause_of(error));
}

#ifdef TGM_DETAIL_WITH_EPETRA
// From here on, a factorisation takes longer than all the cycles of multigrid. That needs one real
// field.
bool is_worth_multigrid(const Mesh &mesh, const MarcherOptions &options)
{
  const std::size_t least_unknowns = mesh.dimension() == 2 ? 400000 : 15000;
  return !options.baseline && mesh.unknowns.of_cells.size() == 1 &&
         mesh.unknowns.owned.total > least_unknowns;
}

// Trilinos needs MPI even on one rank, and neither takes calls from several threads. So the first
// thread that asks may use them, unless another has started MPI.
bool may_use_mpi()
{
  static std::once_flag is_started;
  std::call_once(is_started,
                 []
                 {
                   int has_started = 0;
                   MPI_Initialized(&has_started);
                   int provided = 0;
                   if (has_started == 0)
                     MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
                 });
  int is_main = 0;
  MPI_Is_thread_main(&is_main);
  return is_main != 0;
}
#endif
} // namespace

std::unique_ptr<Marcher> make_marcher(const Unknowns &unknowns, const SemiDiscrete &equation,
                                      const MarcherOptions &options)
{
  const bool is_shared = unknowns.mesh.options.ranks.size() > 1;
#ifdef TGM_DETAIL_WITH_EPETRA
  if (is_shared || (is_worth_multigrid(unknowns.mesh, options) && may_use_mpi()))
    return marcher_with<TrilinosAlgebra>(unknowns, equation, options);
#endif
  if (is_shared)
    throw InputError(
      "This deal.II has no Trilinos with Epetra, so a mesh takes one rank. Run it without mpirun.");
  return marcher_with<SerialAlgebra>(unknowns, equation, options);
}
} // namespace tgm::mesh
