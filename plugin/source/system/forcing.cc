#include "system/forcing.h"

namespace tgm
{
namespace
{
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

// Empty if all rows are zero.
QueuedSampler queued_sampler_of(const std::vector<Expr> &rows, const Space &space,
                                const GridEvaluator::Options &options, unsigned &n_transforms)
{
  if (std::all_of(rows.begin(), rows.end(), is_zero))
    return {};
  const auto evaluator = std::make_shared<GridEvaluator>(space, rows, Outcome::spectra, options);
  n_transforms += evaluator->n_transforms();
  return [evaluator](double time, const Spectra &state, Spectra &source, ModeQueue *queue)
  { evaluator->spectra(time, state, source, queue); };
}

SourceSampler sampler_of(const std::vector<Expr> &rows, const Space &space,
                         const GridEvaluator::Options &options, unsigned &n_transforms)
{
  return at_once(queued_sampler_of(rows, space, options, n_transforms));
}

// Terms without a field stay on the grid, and so mean what they would without padding.
SourceSampler padded_sampler_of(const std::vector<SourceRow> &rows, const Space &space,
                                GridEvaluator::Options options, unsigned &n_transforms)
{
  std::vector<Expr> with_fields(rows.size(), constant(0));
  std::vector<Expr> without = with_fields;
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (const Expr &term : summands(rows[row].rest))
    {
      Expr &part = (kind_of(term) != TermKind::known ? with_fields : without)[row];
      part = part + term;
    }
  const SourceSampler padded = sampler_of(with_fields, space, options, n_transforms);
  options.pad = false;
  return sum(padded, sampler_of(without, space, options, n_transforms));
}

// Takes the problem's ArraySource from the spectra of a state to those of the source.
SourceSampler array_sampler_of(const Problem &equation, const Space &space,
                               const GridEvaluator::Options &options)
{
  using Arrays = std::vector<Array<double>>;
  return
    [&space, fields = equation.fields, function = equation.array_source,
     transform = std::make_shared<Transform>(space, 2 * options.n_calls),
     filter = Multiplier(space, no_derivative(), 0, Discretisation::spectral, options.truncate),
     values = Arrays(equation.fields.n_components(), Array<double>(space.n_values())),
     rows = Arrays(equation.fields.size()),
     work = Spectrum()](double time, const Spectra &state, Spectra &source) mutable
  {
    for (unsigned c = 0; c < values.size(); ++c)
    {
      filter.apply(state[c], work);
      transform->backward(work, values[c].data(), fields.of_component(c).odd_walls, work);
    }
    for (Array<double> &row : rows)
      row.assign(space.n_values(), 0.);
    function(time, values, rows);
    for (std::size_t row = 0; row < source.size(); ++row)
    {
      transform->forward(rows[row].data(), source[row], fields[row].row_walls);
      if (!filter.is_identity())
        filter.apply(source[row], source[row]);
    }
  };
}
} // namespace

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

void require_finite(const Space &space, const double *values, std::size_t n, Part part,
                    const Expr &e)
{
  if (space.communicator.any(!all_finite(values, n)))
    throw ProblemError(part, quote(to_text(e)) + " is not finite at some grid point.");
}

GridForcing make_forcing(const StateEquation &equation, const Space &space, bool allow_exact,
                         GridEvaluator::Options options)
{
  GridForcing forcing;
  forcing.switches = equation.switches;
  std::vector<Expr> rests;
  options.fields = equation.fields;
  for (const SourceRow &input : equation.inputs)
  {
    const Parity parity = input.parity.value_or(equation.fields[input.row].row_walls);
    for (const SourceProduct &product : input.products)
      forcing.separable.push_back({static_cast<unsigned>(rests.size()),
                                   spectrum_of(product.shape, part::source, parity, space,
                                               equation.start_time, options.discretisation),
                                   time_factor(product, equation.start_time, allow_exact)});
    rests.push_back(input.rest);
    options.parities.push_back(parity);
  }
  if (options.pad)
    forcing.sampled = padded_sampler_of(equation.inputs, space, options, forcing.n_transforms);
  else if (const QueuedSampler sample =
             queued_sampler_of(rests, space, options, forcing.n_transforms))
  {
    forcing.sampled = at_once(sample);
    forcing.queued = {space.strips, sample};
  }
  forcing.in_place =
    !options.pad && !equation.array_source && std::none_of(rests.begin(), rests.end(), is_zero);
  if (options.truncate)
    forcing.support = space.kept_entries();
  if (equation.array_source)
  {
    forcing.sampled = sum(forcing.sampled, array_sampler_of(equation, space, options));
    forcing.queued.reset();
    forcing.n_transforms += equation.fields.n_components() + equation.fields.size();
  }
  return forcing;
}
} // namespace tgm
