#pragma once

#include "fe/affine_map.h"
#include "fe/unknowns.h"
#include "green/tableau.h"

namespace tgm::fe
{
// The matrices of each time derivative, from the lowest up. A null one is zero.
using Matrices = std::vector<std::unique_ptr<AffineMap>>;

// The source at one time: a combination of fixed shapes, and the rest if there is any.
struct Sample
{
  void add(double factor, const Values &values)
  {
    has_rest = true;
    add_scaled(rest, factor, values);
  }

  Values factors;
  bool has_rest = false;
  Values rest;
};

// y is the state at a stage. It means nothing if the tableau is a Gauss rule.
using Sampler = std::function<void(double t, const State &y, Sample &sample)>;

// One of the two paths. It steps y' = J y + s or a matrix equation with the load s, on vectors
// whose constrained entries are zero.
class Propagator
{
public:
  virtual ~Propagator() = default;

  virtual void prepare(Tableau tableau, const std::vector<Values> &shapes) = 0;
  virtual void advance(const Sampler &sampler, double t, double dt, State &y) = 0;

  // result = J y, with the J that advance() uses. Returns a bound on the error of a smooth y.
  virtual double apply_jacobian(const Values &y, Values &result) const = 0;
  // Solves with the leading matrix.
  virtual void solve_leading(Values &load) = 0;

  // Fills in what it knows.
  virtual void describe(detail::Report &report) const = 0;
};

// These throw Unsuitable where they do not apply.
std::unique_ptr<Propagator> make_transform_path(const Unknowns &unknowns, const AffineMap &jacobian,
                                                const StepperOptions &options);
std::unique_ptr<Propagator> make_transform_path(const Unknowns &unknowns, const Matrices &matrices,
                                                const StepperOptions &options);

std::unique_ptr<Propagator> make_krylov_path(const AffineMap &jacobian,
                                             const StepperOptions &options);
// Without a solver for the leading matrix, it uses conjugate gradients.
std::unique_ptr<Propagator> make_krylov_path(const Matrices &matrices, LinearMap solver,
                                             const StepperOptions &options);
} // namespace tgm::fe
