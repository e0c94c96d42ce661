#include "integrators/modal_integrator.h"

#include "analysis/lifting.h"

namespace tgm
{
namespace
{
Spectrum spectrum_of(const Expr &e, Part part, Parity parity, const Space &space, double time,
                     Discretisation discretisation)
{
  Spectra result(1);
  if (!is_zero(e))
    GridEvaluator(space, {e}, Outcome::spectra, {1, discretisation, false, {}, {parity}})
      .spectra(time, {}, result);
  require_finite(space, as_doubles(result[0].data()), 2 * result[0].size(), part, e);
  return std::move(result[0]);
}

TimeFactor time_factor(const SourceProduct &product, double origin, bool allow_exact)
{
  TimeFactor factor{
    allow_exact ? product.exponentials : std::vector<ExponentialTerm>(), origin, {}};
  if (const Expr sampled = allow_exact ? product.sampled : product.factor; !is_zero(sampled))
    factor.sampled = [sampled](double time) { return evaluate(sampled, {}, time); };
  return factor;
}

using SourceSampler = decltype(Forcing::sampled);

// Either may be empty.
SourceSampler sum(const SourceSampler &first, const SourceSampler &second)
{
  if (!first || !second)
    return first ? first : second;
  return [=, own = Spectra(), other = Spectra()](double time, const Spectra &state,
                                                 Spectra &source) mutable
  {
    own.resize(source.size());
    other.resize(source.size());
    first(time, state, own);
    second(time, state, other);
    for (std::size_t row = 0; row < source.size(); ++row)
    {
      source[row] = own[row].empty() ? other[row] : own[row];
      for (std::size_t mode = 0; !own[row].empty() && mode < other[row].size(); ++mode)
        source[row][mode] += other[row][mode];
    }
  };
}

SourceSampler sampler_of(const std::vector<Expr> &rows, const Space &space,
                         const GridEvaluator::Options &options, unsigned &n_transforms)
{
  if (std::all_of(rows.begin(), rows.end(), is_zero))
    return {};
  const auto evaluator = std::make_shared<GridEvaluator>(space, rows, Outcome::spectra, options);
  n_transforms += evaluator->n_transforms();
  return [evaluator](double time, const Spectra &state, Spectra &source)
  { evaluator->spectra(time, state, source); };
}

// Terms without a field stay on the grid, and so mean what they would without padding.
SourceSampler padded_sampler_of(const std::vector<SourceRow> &rows, const Space &space,
                                GridEvaluator::Options options, unsigned &n_transforms)
{
  std::vector<Expr> with_fields(rows.size(), constant(0));
  std::vector<Expr> without = with_fields;
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (const auto &[term, kind] : rows[row].terms_of_rest)
    {
      Expr &part = (kind != TermKind::known ? with_fields : without)[row];
      part = part + term;
    }
  const SourceSampler padded = sampler_of(with_fields, space, options, n_transforms);
  options.pad = false;
  return sum(padded, sampler_of(without, space, options, n_transforms));
}

// Takes the problem's ArraySource from the spectra of a state to those of the source.
SourceSampler array_sampler_of(const Problem &problem, const Space &space,
                               const GridEvaluator::Options &options)
{
  using Arrays = std::vector<Array<double>>;
  Arrays factors;
  factors.reserve(problem.row_factors.size());
  for (const Expr &factor : problem.row_factors)
    factors.push_back(sample(space, factor, 0));
  return
    [&space, factors, fields = problem.fields, function = problem.array_source,
     lifting = problem.lifting, transform = std::make_shared<Transform>(space, 2 * options.n_calls),
     filter = Multiplier(space, no_derivative(), 0, Discretisation::spectral, options.truncate),
     values = Arrays(problem.fields.n_components(), Array<double>(space.n_values())),
     rows = Arrays(problem.fields.size()),
     work = Spectrum()](double time, const Spectra &state, Spectra &source) mutable
  {
    for (unsigned c = 0; c < state.size(); ++c)
    {
      filter.apply(state[c], work);
      transform->backward(work, values[c].data(), fields.of_component(c).odd_walls, work);
      add_wall_values(lifting.get(), fields, c, space, time, values[c]);
    }
    for (Array<double> &row : rows)
      row.assign(space.n_values(), 0.);
    function(time, values, rows);
    for (std::size_t row = 0; row < source.size(); ++row)
    {
      for (std::size_t k = 0; !factors.empty() && k < space.slab.size(); ++k)
        if (space.complex)
          reinterpret_cast<Complex *>(rows[row].data())[k] *=
            Complex(factors[row][2 * k], factors[row][2 * k + 1]);
        else
          rows[row][k] *= factors[row][k];
      transform->forward(rows[row].data(), source[row], fields[row].row_walls);
      if (!filter.is_identity())
        filter.apply(source[row], source[row]);
    }
  };
}
} // namespace

void add_wall_values(const Lifting *lifting, const Fields &fields, unsigned component,
                     const Space &space, double time, Array<double> &values, double sign)
{
  if (lifting == nullptr)
    return;
  const Field &field = fields.of_component(component);
  const Expr rest = lifting->remainder(&field - fields.data(), component - field.component);
  if (is_zero(rest))
    return;
  const Array<double> added = sample(space, rest, time);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] += sign * added[k];
}

Complex interpolate_near_walls(const Space &space, const Array<double> &values, const Point &point)
{
  Complex value = interpolate_locally(space.slab, values, space.width(), point, 8);
  space.communicator.sum(as_doubles(&value), 2);
  return value;
}

void require_finite(const Space &space, const double *values, std::size_t n, Part part,
                    const Expr &e)
{
  if (space.communicator.any(!all_finite(values, n)))
    throw ProblemError(part, quote(to_text(e)) + " is not finite at some grid point.");
}

GridForcing make_forcing(const CompiledProblem &problem, const Space &space, bool allow_exact,
                         GridEvaluator::Options options)
{
  GridForcing forcing;
  forcing.switches = problem.switches;
  std::vector<Expr> rests;
  options.fields = problem.fields;
  for (const SourceRow &input : problem.inputs)
  {
    const Field &field = problem.fields[input.row];
    for (const SourceProduct &product : input.products)
      forcing.separable.push_back({static_cast<unsigned>(rests.size()),
                                   spectrum_of(product.shape, part::source, field.row_walls, space,
                                               problem.start_time, options.discretisation),
                                   time_factor(product, problem.start_time, allow_exact)});
    rests.push_back(input.rest);
    options.parities.push_back(field.row_walls);
  }
  forcing.sampled = options.pad
                      ? padded_sampler_of(problem.inputs, space, options, forcing.n_transforms)
                      : sampler_of(rests, space, options, forcing.n_transforms);
  forcing.in_place =
    !options.pad && !problem.array_source && std::none_of(rests.begin(), rests.end(), is_zero);
  if (options.truncate)
    forcing.support = space.kept_entries();
  if (problem.array_source)
  {
    forcing.sampled = sum(forcing.sampled, array_sampler_of(problem, space, options));
    forcing.n_transforms += problem.fields.n_components() + problem.fields.size();
  }
  return forcing;
}

Spectra initial_spectra(const CompiledProblem &problem, const Space &space)
{
  Spectra state(problem.initial.size());
  for (unsigned c = 0; c < state.size(); ++c)
    state[c] = spectrum_of(problem.initial[c], part::initial_values,
                           problem.fields.of_component(c).odd_walls, space, problem.start_time,
                           Discretisation::spectral);
  return state;
}
} // namespace tgm
