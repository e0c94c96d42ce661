#pragma once

#include "elements/marcher.h"
#include "model/mesh.h"

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_handler.h>

#include <variant>

namespace tgm::mesh
{
// A mesh's unknowns as deal.II has them.
struct Unknowns
{
  const Mesh &mesh;
  std::variant<const dealii::DoFHandler<2> *, const dealii::DoFHandler<3> *> handler;
  // Its local numbers are the mesh's.
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};

// As Mesh has it.
std::unique_ptr<Marcher> make_marcher(const Unknowns &unknowns, const SemiDiscrete &equation,
                                      const MarcherOptions &options);
} // namespace tgm::mesh
