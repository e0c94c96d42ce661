#pragma once

#include "equation/evaluation_plan.h"
#include "expression/line_program.h"
#include "spectral/multiplier.h"
#include "spectral/transform.h"

namespace tgm
{
// Evaluates expressions of position, time, fields and their derivatives on the whole grid. Each
// line is transformed, worked on and transformed back while it is in the cache.
class GridEvaluator
{
public:
  struct Options
  {
    // How often it will be called.
    double n_calls = 1;
    Discretisation discretisation = Discretisation::spectral;
    // Drops the upper third of the modes from every spectrum that it reads or writes.
    bool truncate = false;
    // The state's component that holds each field.
    std::vector<unsigned> field_components;
  };

  // The space must outlive it.
  GridEvaluator(const Space &space, const std::vector<Expr> &expressions, Outcome outcome,
                const Options &options);

  // For Outcome::spectra. The spectrum of an expression that is zero is left alone.
  void spectra(double time, const Spectra &state, Spectra &results);

  // For Outcome::values of one expression that holds no field.
  void values(double time, Array<double> &result);

private:
  struct Input
  {
    std::optional<Multiplier> multiplier;
    Spectrum half;
    // On the whole grid, if it never changes or several passes use it.
    Array<double> values;
  };
  struct Pass
  {
    std::vector<unsigned> inputs;
    std::vector<unsigned> quantities;
    LineProgram program;
  };
  struct Lines
  {
    Array<double> buffer;
    std::vector<const double *> inputs;
    std::vector<double *> results;
  };

  void call_callbacks(double time);
  void run_pass(unsigned level, double time, const Spectra &state, double *values);
  void run_line(unsigned level, std::size_t line, double *values, unsigned worker);

  const Space &space;
  EvaluationPlan plan;
  Transform transform;
  std::vector<unsigned> field_components;
  std::size_t line_values;
  std::size_t line_stride;
  std::vector<Input> inputs;
  Spectra quantities;
  std::vector<Multiplier> contributions;
  std::vector<Pass> passes;
  std::vector<Lines> lines;
};
} // namespace tgm
