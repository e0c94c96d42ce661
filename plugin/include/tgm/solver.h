#pragma once

#include <tgm/exceptions.h>
#include <tgm/grid.h>
#include <tgm/operator.h>

#include <memory>
#include <vector>

namespace tgm
{
/**
 * The spectral solver for operator(u) = source on a grid, with real fields. It needs no deal.II.
 *
 * State the source and initial values first: they are fixed by the first step. Texts are
 * in the expression language of parameter files. Bad arguments throw InputError, and values that
 * stop being finite throw RunError.
 */
class Solver
{
public:
  struct Options
  {
    /// The fields' names, separated by commas.
    std::string fields = "u";
    /// Named numbers for the texts, as in "w = 2*pi, a = 1/w".
    std::string constants;
    double start_time = 0;
    /// Gauss nodes per step, 1 to 8. One node is the midpoint rule.
    unsigned n_nodes = 4;
    /// Callbacks are only ever called from the caller's thread.
    unsigned n_threads = 1;
  };

  Solver(const Grid &grid, const Operator &op);
  Solver(const Grid &grid, const Operator &op, const Options &options);
  Solver(Solver &&other) noexcept;
  Solver &operator=(Solver &&other) noexcept;
  ~Solver();

  /// Adds to the source of row @p row.
  void add_source(const std::function<double(const Point &, double t)> &source, unsigned row = 0);

  /// Adds shape(x) * factor(t), which needs no transform in a step.
  void add_source(const std::function<double(const Point &)> &shape,
                  const std::function<double(double t)> &factor, unsigned row = 0);

  /// Adds one row per field, separated by semicolons.
  void add_source(const std::string &text);

  /// Sets all initial values, as in "u = sin(x); dt(u) = 1". What is left out is 0.
  void set_initial_values(const std::string &text);

  /// Sets those of one field or of one of its time derivatives, at each grid point.
  void set_initial_values(const std::vector<double> &values, unsigned field = 0,
                          unsigned time_order = 0);

  /// Advances by any @p dt > 0, and returns the new time.
  double step(double dt);

  double time() const;

  /// A field or one of its lower time derivatives, at each grid point and time().
  std::vector<double> values(unsigned field = 0, unsigned time_order = 0);

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// The trigonometric interpolant of @p values on @p grid, at @p points anywhere in its box.
std::vector<double> interpolate(const Grid &grid, const std::vector<double> &values,
                                const std::vector<Point> &points);
} // namespace tgm
