#pragma once

#include <tgm/detail/export.h>
#include <tgm/exceptions.h>
#include <tgm/grid.h>
#include <tgm/operator.h>

#include <complex>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace tgm
{
/**
 * Conditions on each wall, as in "u = sin(t); dx(T) = -2*T": one per field, or on a Legendre axis
 * as many as the equations need. The axis must have that wall, and its Axis::boundary holds for
 * what is left out. The right sides are read at the first call of step(), values() or report(), so
 * they may use data and time series that are added before it.
 */
struct Walls
{
  std::string lower_x; ///< At the lower end of the x axis.
  std::string upper_x; ///< At its upper end.
  std::string lower_y; ///< At the lower end of the y axis.
  std::string upper_y; ///< At its upper end.
  std::string lower_z; ///< At the lower end of the z axis.
  std::string upper_z; ///< At its upper end.
};

/**
 * What happens to the fields beside the equation, as in the subsection Events of a parameter file.
 * The texts are read when those of the walls are.
 */
struct Events
{
  std::string after_each_step; ///< Assignments, in order: "u = u/sqrt(integral(u^2))".
  std::string at;              ///< Assignments at given times: "0.5: u = u + 1; 2: v = 0".
  std::string stop_when;       ///< A condition that does not vary in space: "maximum(u) > 1".
};

/// Names and methods for a solver. Each means what its key does in a parameter file. Later versions
/// may add members, so set them by name.
struct SolverOptions
{
  /// The fields' names, separated by commas. If it is left as it is, those of
  /// Operator::equations() are its unknown names.
  std::string fields = "u";
  /// Named numbers for the texts, as in "w = 2*pi, a = 1/w".
  std::string constants;

  /// The time of the initial values.
  double start_time = 0;
  /**
   * The time that the solver plans for. A tolerance needs it. Steps may pass it, or it may be left
   * open: a source text that holds t is then analysed again each time that the run doubles in
   * length, which costs a new set-up and no accuracy.
   */
  double end_time = std::numeric_limits<double>::infinity();

  /// "tgm", "fdm", "rk4" or "crank-nicolson". The options down to dealiasing are for "tgm".
  std::string integrator = "tgm";
  /// Above 0, steps are divided until the L2 error at end_time is about this, relative to the
  /// largest norm that the solution has reached.
  double tolerance = 0;
  /// A floor under that error.
  double absolute_tolerance = 0;
  /// "automatic", "exact", "gauss" or "midpoint". Only terms given as text can be exact.
  std::string source_rule = "automatic";
  /// Gauss nodes per step, 1 to 8.
  unsigned n_nodes = 4;
  /// "etd1", "etdrk2", "etdrk4", "krogstad", "hochbruck-ostermann" or "luan-ostermann".
  /// "automatic" is "etdrk4", or "luan-ostermann" where a tight tolerance decides the steps.
  std::string nonlinear_scheme = "automatic";
  /// "none", "two-thirds" or "padding". Padding takes no nonlinear callback.
  std::string dealiasing = "none";

  /// Threads for transforms and sums, at least 1. Callbacks are only ever called from the caller's
  /// thread.
  unsigned n_threads = 1;

  /// "automatic", "full", "sampled" or "none". Unless it is "none", a few steps are taken twice,
  /// and so call callbacks more often. Only "full" lets the solver call them for times before the
  /// last step.
  std::string error_estimates = "automatic";

  /// The relative error of one step's propagator, where coefficients vary: 1e-15 to 1e-3.
  double propagator_tolerance = 1e-10;
  /// The thickness of the absorbing layer beyond each open side, 4 to 1000.
  unsigned layer_points = 16;

  /// Named expressions for the texts, as in "V = x^2/2; adv(f) = u*dx(f)".
  std::string definitions = {};
  /// Kinds and values on the walls.
  Walls walls = {};

  /// Assignments, and a condition that ends the run.
  Events events = {};
  /// It decides the path of `white` and `wiener`, together with the steps.
  unsigned seed = 0;
  /// "ito" or "stratonovich", for noise that is multiplied by a field.
  std::string calculus = "ito";
};

/// Relative L2 errors of the worst field, at the solver's time.
struct EstimatedErrors
{
  double time = 0;  ///< From the steps.
  double space = 0; ///< From the grid.
};

/// What a solver has made of its equation. The sentences are for people, and their wording may
/// change.
struct SolverReport
{
  /// The method in a few words, then a line for each source term with the rule that it got.
  std::vector<std::string> description;
  /// "exact", "gauss", "exact+gauss", "midpoint", a nonlinear scheme, or "none".
  std::string source_rule;
  /// The fastest mode of the left-hand side grows like exp(growth_rate t). It is 0 if none grows.
  /// Where the coefficients of Operator::general() vary, it is only that of the equations with
  /// their values at single places, and the true rate may be larger.
  double growth_rate = 0;
  /// The largest step at which the integrator is stable for the left-hand side, or infinity.
  double stability_limit = 0;
  /// Sentences that a user should see: the equation is ill-posed, the values or the source do not
  /// suit the boundary, a step was past the stability limit, or the error in time or space may
  /// pass 1e-2.
  std::vector<std::string> warnings;
};

/**
 * The spectral solver for operator(u) = source on a grid. It needs no deal.II. Use it as Solver,
 * for real fields, or as ComplexSolver.
 *
 * Texts are in the expression language of parameter files. Arrays hold one value per grid point, in
 * the grid's order. Sources add up. Sources and values may also be given between steps, at the cost
 * of a new set-up. Bad arguments throw InputError, and values that stop being finite throw
 * RunError. An exception from a callback passes through, and leaves the solver valid at its time().
 *
 * Fields and rows are numbered from 0, in the order of SolverOptions::fields. A solver serves one
 * thread at a time, in its const functions too. Different solvers are independent.
 */
template <typename Number>
class TGM_EXPORT BasicSolver
{
  static_assert(std::is_same_v<Number, double> || std::is_same_v<Number, std::complex<double>>,
                "Use tgm::Solver or tgm::ComplexSolver.");

public:
  /// The constructor's options.
  using Options = SolverOptions;

  /// What a nonlinear source sees and fills. The arrays last until it returns. Only the solver
  /// derives from it.
  class Stage
  {
  public:
    /// The time at which the source is wanted.
    virtual double time() const = 0;
    /// The length of each array.
    virtual std::size_t size() const = 0;
    /// A field or one of its lower time derivatives.
    virtual const Number *values(unsigned field = 0, unsigned time_order = 0) const = 0;
    /// The source of one row, to add to.
    virtual Number *source(unsigned row = 0) = 0;

  protected:
    /// The solver owns it.
    ~Stage() = default;
  };

  /// Starts with zero fields and no source, at SolverOptions::start_time.
  BasicSolver(const Grid &grid, const Operator &op, const Options &options = {});
  /// Afterwards, @p other can only be assigned to or destroyed.
  BasicSolver(BasicSolver &&other) noexcept;
  /// The same.
  BasicSolver &operator=(BasicSolver &&other) noexcept;
  /// Frees the state and the callbacks.
  ~BasicSolver();

  /// Lets later texts use @p values as `name`.
  void add_data(const std::string &name, const std::vector<Number> &values);

  /// Lets later texts use a signal as `name(t)`, by local cubic interpolation. Times must increase.
  void add_time_series(const std::string &name, const std::vector<double> &times,
                       const std::vector<double> &values);

  /// Lets later texts use unit impulses at @p points, which lie in the box, as `points(name, e)`.
  /// Each of the @p columns has a value for each point, and e may use it by its name.
  void add_point_table(const std::string &name, const std::vector<Point> &points,
                       const std::map<std::string, std::vector<double>> &columns = {});

  /// Adds one row per field, separated by semicolons. They may hold the fields.
  void add_source(const std::string &text);

  /// Adds source(x, t) to one row.
  void add_source(const std::function<Number(const Point &, double t)> &source, unsigned row = 0);

  /// Adds shape(x) * factor(t), which needs no transform in a step of a linear equation.
  void add_source(const std::function<Number(const Point &)> &shape,
                  const std::function<Number(double t)> &factor, unsigned row = 0);

  /// Adds a source that depends on the solution. Stages do not come in the order of their times.
  void add_nonlinear_source(const std::function<void(Stage &)> &source);

  /// Sets the whole state at time(), as in "u = sin(x); dt(u) = 1". What is left out is 0.
  void set_initial_values(const std::string &text);

  /// Sets one field, or one of its lower time derivatives, at time().
  void set_initial_values(const std::vector<Number> &values, unsigned field = 0,
                          unsigned time_order = 0);

  /// Advances by any @p dt > 0, or until Events::stop_when begins to hold, and returns the new
  /// time.
  double step(double dt);

  /// Whether Events::stop_when has ended the last step. Another then throws InputError, unless
  /// values or sources are given first.
  bool has_stopped() const;

  /// The start time plus all steps.
  double time() const;

  /// A field or one of its lower time derivatives, at time().
  std::vector<Number> values(unsigned field = 0, unsigned time_order = 0) const;

  /// The methods in use, and warnings. Before the first step, this costs a set-up of its own. It
  /// calls estimate_errors() at the end time, and whenever the steps have doubled in number.
  SolverReport report() const;

  /// The errors made since the sources or values were last given. It repeats a short run with
  /// shorter steps and on a finer grid. Throws InputError if the estimates are turned off.
  EstimatedErrors estimate_errors() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// The solver for real fields.
using Solver = BasicSolver<double>;
/// The solver for complex fields.
using ComplexSolver = BasicSolver<std::complex<double>>;

/**
 * The spectral interpolant of @p values on @p grid, at @p points. Outside the box it goes on
 * periodically, as a mirror image, or as a polynomial. Between sines, values on Dirichlet walls
 * count as zero. Each distinct last coordinate among the points costs about one pass over the grid.
 */
TGM_EXPORT std::vector<double> interpolate(const Grid &grid, const std::vector<double> &values,
                                           const std::vector<Point> &points);

/// The same for complex values.
TGM_EXPORT std::vector<std::complex<double>>
interpolate(const Grid &grid, const std::vector<std::complex<double>> &values,
            const std::vector<Point> &points);
} // namespace tgm
