#pragma once

#include "evaluation/evaluation_plan.h"
#include "evaluation/evaluation_points.h"
#include "evaluation/gatherer.h"
#include "evaluation/point_spreader.h"
#include "expression/line_program.h"
#include "spectral/multiplier.h"
#include "spectral/transform.h"

namespace tgm
{
// Evaluates expressions of position, time, fields and their derivatives on the whole grid. Each
// batch of lines is transformed, worked on and transformed back while it is in the cache.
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
    Fields fields = {};
    // For Outcome::spectra: the results' parities, and whether to work on a finer grid, so that
    // products do not alias.
    std::vector<Parity> parities = {};
    bool pad = false;
  };

  // The space must outlive it.
  GridEvaluator(const Space &space, const std::vector<Expr> &expressions, Outcome outcome,
                const Options &options);

  // For Outcome::spectra. The spectrum of an expression that is zero is left alone. The state and
  // the results may be one object. With a queue for the space's spectra, the state may still be in
  // it, and the results may be left in it. Padding allows none.
  void spectra(double time, const Spectra &state, Spectra &results, ModeQueue *queue = nullptr);

  // In one call.
  unsigned n_transforms() const { return static_cast<unsigned>(plan.n_transforms()); }

  // For Outcome::values of one expression.
  void values(double time, Array<double> &result, const Spectra &state = {});
  // values() without transforms, from each field's values. The expression must be pointwise, and
  // hold no time derivative and no callback.
  void pointwise_values(double time, Array<double> &result,
                        const std::vector<Array<double>> &field_values);

private:
  struct Input
  {
    std::optional<Multiplier> multiplier;
    std::vector<std::pair<unsigned, Multiplier>> others; // with their components
    // Its half spectrum is kept in the array of a quantity, whose lines then overwrite it while
    // they are in the cache, or else in its own.
    std::optional<unsigned> host;
    Spectrum own_half;
    // On the whole grid, if it never changes or several passes use it.
    Array<double> values;
    std::unique_ptr<Gatherer> spread;
    std::optional<PointSpreader> spreader;
  };
  struct Pass
  {
    std::vector<unsigned> inputs;
    std::vector<unsigned> quantities;
    LineProgram program;
    // The input whose batch a sole quantity takes over, which keeps more of it in the cache.
    std::optional<unsigned> overwritten = {};
  };
  struct Lines
  {
    Array<double> buffer;
    std::vector<const double *> inputs;
    std::vector<double *> results;
  };

  bool has_own_points() const;
  Array<double> sample_given(const Expr &e, Parity parity, Discretisation discretisation);
  bool is_padded(const EvaluationPlan::Input &input) const { return inner && input.quantity; }
  void share_arrays(const Pass &pass);
  Spectrum &half_of(unsigned input);
  template <typename Visitor>
  void for_each_spectrum(unsigned quantity, const Visitor &visit);
  std::optional<unsigned> component_of(unsigned input) const;
  void choose_order();
  void begin_input(unsigned input, const Spectra &state, Spectra *disposable, ModeQueue *queue);
  // `disposable` is the state, if its arrays may be taken, or else null.
  void run_pass(unsigned level, double time, const Spectra &state, Spectra *disposable,
                double *values, ModeQueue *queue);
  void run_lines(unsigned level, Range batch, double *values, unsigned worker);

  const Space &space;
  // Where the pointwise work is done: on the space's grid, or at its evaluation_points().
  Space points;
  EvaluationPlan plan;
  Transform transform;
  // With padding, a quantity that is differentiated and then used again keeps all its modes.
  std::optional<Transform> inner;
  PointOrder order = PointOrder::lines;
  // For callers that have none, if it pays.
  std::unique_ptr<ModeQueue> own_queue;
  Fields fields;
  std::size_t line_values;
  std::size_t batch_stride;
  std::vector<Input> inputs;
  Spectra quantities, inner_quantities;
  std::vector<bool> is_transformed, is_inner;
  std::vector<Multiplier> contributions;
  std::vector<Pass> passes;
  std::vector<Lines> lines;
};

// The values at the space's points of an expression that holds no field: space.n_values() doubles.
TGM_EXPORT Array<double> sample(const Space &space, const Expr &expression, double time);

// A callback's values at this rank's points, into an array that may be reused.
void sample_callback(const Space &space, const Callback &function, double time,
                     Array<double> &values);
} // namespace tgm
