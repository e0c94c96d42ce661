#pragma once

#include "analysis/weak_form.h"
#include "elements/integrands.h"
#include "elements/marcher.h"

// Integrals of a weak form's terms. The mesh must outlive them, and all calls are collective.
namespace tgm::elements
{
// Terms that are integrated over the same patch.
struct PatchTerms
{
  Patch patch;
  WeakTerms terms;
};
std::vector<PatchTerms> by_patches(const Mesh &mesh, const WeakTerms &terms);

// Their integral with each test function.
class LoadVector
{
public:
  LoadVector(const Mesh &mesh, const WeakTerms &terms, bool is_repeated);

  // To this rank's own entries.
  void add_to(State &state, double *load);

private:
  struct Part
  {
    WeakTerms terms;
    Integrands integrands;
  };

  void add_batch(Part &part, Range batch, const Patch::Geometry &geometry,
                 std::vector<Array<double>> &results);

  const Mesh &mesh;
  std::vector<Expr> with_reductions;
  std::vector<Part> parts;
  Array<double> local, along_axis;
};

// These take terms that are linear in the fields, in an equation of this order in time.
std::vector<std::set<SemiDiscrete::Coupling>> couplings_of(const Mesh &mesh,
                                                           const WeakTerms &linear, unsigned order);
// Throws InputError, with the place, for a coefficient that is not finite.
void assemble_matrices(const Mesh &mesh, const WeakTerms &linear,
                       const SemiDiscrete::BlockSink &sink);
} // namespace tgm::elements
