#pragma once

// The compiled half of tgm::Stepper is tested without deal.II too, so that the sanitizers reach it.

#include "base/array.h"
#include "krylov/entries.h"

#include <tgm/detail/engine.h>
#include <tgm/exceptions.h>

#include <gtest/gtest.h>

namespace tgm::test
{
using detail::Entries;
using detail::State;

// A function of a mode's mass and stiffness.
using Amplitude = std::function<double(double mass, double stiffness)>;

// Linear elements on [0, 1] between Dirichlet walls. Sines are their eigenvectors, so each solution
// has a closed form.
struct Rod
{
  unsigned n_cells = 24;
  bool is_lumped = false;
  // The k-th sine of shape() has the amplitude k to the minus this.
  double smoothness = 1;

  detail::Description description() const;
  // The same, but for a cell that keeps it off the transform path.
  detail::Description irregular() const;
  // of_mass M + of_stiffness K
  detail::GivenMatrix matrix(double of_mass, double of_stiffness) const;
  Entries solve(double of_mass, double of_stiffness, Entries b) const;

  // The sum of all sines, each times `amplitude` too.
  Entries shape(const Amplitude &amplitude = [](double, double) { return 1.; }) const;
  Entries zero() const { return Entries(n_cells + 1, 0.); }

  // M y' + K y = M shape() factor(t), or with M y'' for the order 2.
  std::unique_ptr<detail::Engine> engine(const StepperOptions &options, unsigned order,
                                         const std::function<double(double)> &factor = {}) const;
  // The first of those as f and its inverse, without the source.
  detail::Call rate_call() const;
};

detail::GivenMatrix given_matrix(const detail::SparseRows &rows);

double relative_error(const Entries &y, Entries expected);

// The solution of y' + rate y = cos(frequency t) from y(t0) = start.
double forced_decay(double rate, double frequency, double t0, double start, double t);

// A test that runs with each path demanded.
struct OnEachPath : testing::TestWithParam<Path>
{
  OnEachPath() { options.path = GetParam(); }

  Rod rod;
  StepperOptions options;
  detail::Call call;
};

inline const auto all_paths = testing::Values(Path::transform, Path::krylov, Path::rational);

inline std::string name_of_path(const testing::TestParamInfo<Path> &test)
{
  return test.param == Path::transform ? "Transform"
         : test.param == Path::krylov  ? "Krylov"
                                       : "Rational";
}
} // namespace tgm::test
