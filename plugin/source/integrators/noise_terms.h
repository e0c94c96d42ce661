#pragma once

#include "evaluation/grid_evaluator.h"
#include "integrators/noise_path.h"
#include "system/system.h"

namespace tgm
{
// What the noise in a system's source adds to the state in a step from y.
//
// A noise that is only added, with constant coefficients, adds its exact response X. A source
// that holds the fields should see the noise of the middle of the step, so X(h/2) is added before
// the step, and X(h) - exp(hA) X(h/2) after it. Any other term G(y) w adds phi_1(hA) B G(y) dW,
// which is Euler's rule for Ito's integral. For Stratonovich's, G is the mean of its values before
// and after that, as in Heun's rule.
class NoiseTerms
{
public:
  // The system must outlive it. Throws ProblemError. All calls are collective.
  NoiseTerms(const System &system, bool truncates);

  bool are_exact() const { return increments.empty(); }
  bool hold_fields() const { return is_multiplicative; }
  // Roughly, in a step.
  unsigned n_transforms() const;

  // What is added to the state before a step without noise, and what after it.
  struct Gain
  {
    Spectra before, after;
  };

  // `state` is that at `from`, and is needed only if they hold the fields. Nothing comes before a
  // step on the side.
  Gain gain(const NumberedStep &step, double from, double to, const Spectra &state, bool is_aside);

private:
  // A noise as it stands in some rows. It counts as a field, after the equation's own.
  struct Driver
  {
    Expr leaf;
    Parity parity;
  };

  Expr with_drivers(const Expr &row, Parity row_walls);
  Expr part_of(const Expr &row, const std::vector<bool> &kept) const;
  bool is_exact(std::size_t driver, const std::vector<Expr> &rows) const;
  void plan_exact(const std::vector<Expr> &rows, const std::vector<bool> &exact, bool truncates);
  void plan_others(const std::vector<Expr> &rows, const std::vector<bool> &others, bool truncates);
  Spectra response_to_unit(std::size_t driver, const std::vector<Expr> &rows, bool truncates) const;
  Spectra driving(const Spectra &inputs) const;
  Spectra joined_parts(Spectra parts) const;
  void add_kicks(const NumberedStep &step, double from, double to, const Spectra &state,
                 Spectra &sum);
  void add_kick(double h, double time, Spectra &arguments, Spectra &sum, double factor);

  const System &system;
  const StateEquation &equation;
  const Space &space;
  std::vector<Driver> drivers;
  std::optional<NoisePath> response;
  // Of the other drivers, by their numbers.
  std::map<std::size_t, NoisePath> increments;
  std::optional<GridEvaluator> evaluator;
  bool is_multiplicative = false;
  std::map<double, std::vector<Complex>> weights; // [exp(hA) | phi_1(hA) B] of each block, by h
};
} // namespace tgm
