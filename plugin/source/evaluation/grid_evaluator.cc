#include "evaluation/grid_evaluator.h"

#include "evaluation/pair_fluxes.h"
#include "evaluation/spread.h"

namespace tgm
{
namespace
{
Space points_for(const Space &space, const std::vector<Expr> &expressions, Outcome outcome,
                 const GridEvaluator::Options &options)
{
  if (outcome == Outcome::values)
    return {space.grid(), space.complex, space.communicator, space.threads, space.slab.nodes};
  const bool is_known = std::none_of(expressions.begin(), expressions.end(), holds_fields);
  return evaluation_points(space, expressions,
                           options.pad                        ? Evaluation::padded
                           : is_known && options.n_calls <= 1 ? Evaluation::projected
                                                              : Evaluation::plain);
}

Transform::Modes modes_for(const EvaluationPlan &plan, Outcome outcome,
                           const GridEvaluator::Options &options)
{
  const auto is_given = [](const EvaluationPlan::Input &input) { return input.is_given(); };
  if (outcome == Outcome::values && plan.quantities.empty() &&
      std::all_of(plan.inputs.begin(), plan.inputs.end(), is_given))
    return Transform::Modes::none;
  return options.truncate ? Transform::Modes::two_thirds : Transform::Modes::all;
}

std::unique_ptr<Gatherer> gatherer_of(const Node &node, Parity parity, const Space &points)
{
  if (node.op == Op::pair_fluxes)
    return std::make_unique<PairFluxes>(points, node, parity);
  if (node.op == Op::trace)
    return std::make_unique<Spread>(points, Wall::of(node.index));
  return std::make_unique<Spread>(points, node, parity);
}
} // namespace

GridEvaluator::GridEvaluator(const Space &space, const std::vector<Expr> &expressions,
                             Outcome outcome, const Options &options)
  : space(space), points(points_for(space, expressions, outcome, options)),
    plan(space, expressions, outcome, options.fields, options.parities, options.n_calls > 1),
    transform(space, points.slab,
              options.n_calls * static_cast<double>(plan.inputs.size() + plan.contributions.size()),
              modes_for(plan, outcome, options)),
    fields(options.fields), line_values(points.slab.line_length() * space.width()),
    batch_stride((transform.rows().batch_size() * line_values + 7) / 8 * 8),
    inputs(plan.inputs.size()), quantities(plan.quantities.size()),
    inner_quantities(quantities.size()), is_transformed(quantities.size()),
    is_inner(quantities.size())
{
  for (std::size_t k = 0; k < inputs.size(); ++k)
  {
    const EvaluationPlan::Input &planned = plan.inputs[k];
    if (planned.is_spread())
    {
      inputs[k].spread = gatherer_of(*planned.gathered, planned.parity, points);
      continue;
    }
    if (planned.quantity && options.pad && !inner)
      inner.emplace(points, points.slab, 2 * options.n_calls);
    if (planned.quantity)
      (inner ? is_inner : is_transformed)[*planned.quantity] = true;
    if (!planned.is_given())
      inputs[k].multiplier.emplace(is_padded(planned) ? points : space, planned.derivatives,
                                   planned.quantity ? plan.quantities[*planned.quantity].parity
                                                    : fields[planned.origin->index].odd_walls,
                                   options.discretisation, options.truncate, planned.symbol);
    else if (planned.origin->points && (planned.origin->uses & uses_time) != 0)
      inputs[k].spreader.emplace(points, *planned.origin);
    else if ((planned.origin->uses & uses_time) == 0)
      inputs[k].values = sample_given(planned.origin, planned.parity, options.discretisation);
    for (const auto &[other, derivatives] : planned.others)
      inputs[k].others.emplace_back(fields[other->index].component + other->time_order,
                                    Multiplier(space, derivatives, fields[other->index].odd_walls,
                                               options.discretisation, options.truncate));
  }
  for (const EvaluationPlan::Contribution &contribution : plan.contributions)
  {
    is_transformed[contribution.quantity] = true;
    contributions.emplace_back(space, contribution.derivatives,
                               plan.quantities[contribution.quantity].parity,
                               options.discretisation, options.truncate, contribution.symbol);
  }

  // A pass transforms the inputs of its level, and keeps those that a later one uses.
  for (unsigned level = 0, n_placed = 0; n_placed < quantities.size(); ++level)
  {
    std::vector<unsigned> own_inputs;
    for (unsigned k = 0; k < inputs.size(); ++k)
      if (plan.inputs[k].is_transformed() && plan.inputs[k].level == level)
        own_inputs.push_back(k);
    std::vector<unsigned> own_quantities;
    std::vector<Expr> results;
    for (unsigned q = 0; q < quantities.size(); ++q)
      if (plan.quantities[q].level == level)
      {
        own_quantities.push_back(q);
        results.push_back(plan.quantities[q].expression);
        for (const unsigned k : plan.quantities[q].inputs)
          if (plan.inputs[k].level < level && !plan.inputs[k].is_spread())
            inputs[k].values.resize(points.n_values(), 0.);
        ++n_placed;
      }
    passes.push_back({own_inputs, own_quantities,
                      LineProgram(points.slab, transform.rows().batch_size(), results,
                                  inputs.size(), space.complex, space.threads)});
    share_arrays(passes.back());
  }
  for (Pass &pass : passes)
    if (pass.quantities.size() == 1 && !pass.inputs.empty() &&
        inputs[pass.inputs[0]].values.empty())
      pass.overwritten = pass.inputs[0];
  if (outcome == Outcome::spectra)
    choose_order();
  if (!options.pad && legendre_axes(space.grid()) == 0 && ModeQueue::pays(space.strips))
    own_queue = std::make_unique<ModeQueue>(space.strips, space.threads);
  lines.resize(
    std::min<std::size_t>(space.threads, std::max<std::size_t>(points.slab.lines.size, 1)));
  for (Lines &own : lines)
  {
    own.buffer.resize((inputs.size() + quantities.size()) * batch_stride);
    own.inputs.resize(inputs.size());
    own.results.resize(quantities.size());
  }
}

// Work that asks for no point's place can be done in the transform's own order.
void GridEvaluator::choose_order()
{
  const auto is_placed = [](const EvaluationPlan::Input &input)
  { return input.is_spread() || (input.is_given() && (input.origin->uses & uses_time) != 0); };
  if (inner || std::any_of(plan.inputs.begin(), plan.inputs.end(), is_placed) ||
      std::any_of(passes.begin(), passes.end(),
                  [](const Pass &pass) { return pass.program.uses_coordinates(); }))
    return;
  order = PointOrder::any;
  for (Input &input : inputs)
    if (!input.values.empty())
      input.values = transform.in_any_order(input.values);
}

bool GridEvaluator::has_own_points() const
{
  return points.grid().size() != space.grid().size() || points.slab.nodes != space.slab.nodes;
}

// What exists on the space's grid alone is interpolated to the other points.
Array<double> GridEvaluator::sample_given(const Expr &e, Parity parity,
                                          Discretisation discretisation)
{
  if (Array<double> values;
      discretisation != Discretisation::spectral && holds(e, Op::derivative) && !has_own_points())
    return GridEvaluator(space, {e}, Outcome::values, {1, discretisation}).values(0, values),
           values;
  if ((e->uses & uses_grid) == 0 || !has_own_points())
    return sample(points, e, 0);
  Spectrum spectrum;
  Transform(space).forward(sample(space, e, 0).data(), spectrum, parity);
  Array<double> values(points.n_values());
  transform.backward(spectrum, values.data(), parity, spectrum);
  return values;
}

void GridEvaluator::share_arrays(const Pass &pass)
{
  for (std::size_t i = 0; i < std::min(pass.inputs.size(), pass.quantities.size()); ++i)
    if (!is_padded(plan.inputs[pass.inputs[i]]) && is_transformed[pass.quantities[i]])
      inputs[pass.inputs[i]].host = pass.quantities[i];
}

Spectrum &GridEvaluator::half_of(unsigned input)
{
  const std::optional<unsigned> host = inputs[input].host;
  return host ? quantities[*host] : inputs[input].own_half;
}

// Calls visit(transform, spectrum) for each spectrum that a quantity needs.
template <typename Visitor>
void GridEvaluator::for_each_spectrum(unsigned quantity, const Visitor &visit)
{
  if (is_transformed[quantity])
    visit(transform, quantities[quantity]);
  if (is_inner[quantity])
    visit(*inner, inner_quantities[quantity]);
}

void GridEvaluator::run_lines(unsigned level, Range batch, double *values, unsigned worker)
{
  Pass &pass = passes[level];
  Lines &own = lines[worker];
  const auto place = [&](std::size_t k)
  {
    return inputs[k].values.empty() ? &own.buffer[k * batch_stride]
                                    : &inputs[k].values[batch.begin * line_values];
  };
  for (std::size_t k = 0; k < inputs.size(); ++k)
  {
    own.inputs[k] = place(k);
    if (inputs[k].spread && plan.inputs[k].level <= level)
      inputs[k].spread->fill(place(k), batch);
  }
  for (const unsigned k : pass.inputs)
    (is_padded(plan.inputs[k]) ? *inner : transform)
      .rows()
      .backward(half_of(k).data(), batch, place(k), plan.inputs[k].parity, order, worker);
  const auto is_result = [&](unsigned q)
  { return values != nullptr && q + 1 == quantities.size(); };
  for (std::size_t r = 0; r < pass.quantities.size(); ++r)
    own.results[r] = is_result(pass.quantities[r])
                       ? values + batch.begin * line_values
                       : &own.buffer[(inputs.size() + r) * batch_stride];
  if (pass.overwritten && !is_result(pass.quantities[0]))
    own.results[0] = place(*pass.overwritten);
  const std::size_t n_lines =
    order == PointOrder::any ? transform.rows().lines_with_spares(batch.size) : batch.size;
  pass.program.run({batch.begin, n_lines}, own.inputs.data(), own.results.data(), worker);
  for (std::size_t k = 0; k < inputs.size(); ++k)
    for (std::size_t r = 0; inputs[k].spread && r < pass.quantities.size(); ++r)
      if (plan.inputs[k].quantity == pass.quantities[r])
        inputs[k].spread->add(own.results[r], batch);
  for (std::size_t r = 0; r < pass.quantities.size(); ++r)
    for_each_spectrum(
      pass.quantities[r],
      [&, parity = plan.quantities[pass.quantities[r]].parity](Transform &by, Spectrum &half)
      { by.rows().forward(own.results[r], half.data(), batch, parity, order, worker); });
}

std::optional<unsigned> GridEvaluator::component_of(unsigned input) const
{
  const EvaluationPlan::Input &planned = plan.inputs[input];
  if (planned.quantity || planned.is_given())
    return {};
  return fields[planned.origin->index].component + planned.origin->time_order;
}

void GridEvaluator::begin_input(unsigned input, const Spectra &state, Spectra *disposable,
                                ModeQueue *queue)
{
  const EvaluationPlan::Input &planned = plan.inputs[input];
  const std::optional<unsigned> component = component_of(input);
  Spectrum &half = half_of(input);
  const Spectrum *source =
    component ? &state[*component] : &(inner ? inner_quantities : quantities)[*planned.quantity];
  bool take = disposable != nullptr && component && inputs[input].host;
  for (unsigned later = input + 1; take && later < inputs.size(); ++later)
    take = component_of(later) != component &&
           std::none_of(inputs[later].others.begin(), inputs[later].others.end(),
                        [&](const auto &other) { return other.first == component; });
  if (take)
  {
    std::swap(half, (*disposable)[*component]);
    source = &half;
  }
  if (Multiplier &multiplier = *inputs[input].multiplier;
      !multiplier.is_identity() || !planned.others.empty())
  {
    multiplier.apply(*source, half, Multiplier::Write::kept, queue);
    source = &half;
  }
  for (auto &[other, multiplier] : inputs[input].others)
    multiplier.apply(state[other], half, Multiplier::Write::add, queue);
  (is_padded(planned) ? *inner : transform)
    .begin_backward(*source, half, planned.parity, order, queue);
}

void GridEvaluator::run_pass(unsigned level, double time, const Spectra &state, Spectra *disposable,
                             double *values, ModeQueue *queue)
{
  for (std::size_t k = 0; level == 0 && k < inputs.size(); ++k)
    if (inputs[k].spreader)
      inputs[k].spreader->fill(time, inputs[k].values);
    else if (const Expr &origin = plan.inputs[k].origin;
             plan.inputs[k].is_given() && (origin->uses & uses_time) != 0)
      sample_callback(points, *origin->function, time, inputs[k].values);
  Pass &pass = passes[level];
  for (const unsigned k : pass.inputs)
    begin_input(k, state, disposable, queue);
  if (queue != nullptr)
    queue->run();
  for (const unsigned q : pass.quantities)
    for_each_spectrum(q, [&](Transform &by, Spectrum &half)
                      { by.begin_forward(half, plan.quantities[q].parity); });
  pass.program.set_time(time);
  transform.for_each_batch(pass.inputs.size() + pass.quantities.size(),
                           [&](Range batch, unsigned worker)
                           { run_lines(level, batch, values, worker); });
  for (const unsigned q : pass.quantities)
    for_each_spectrum(q, [&](Transform &by, Spectrum &half)
                      { by.finish_forward(half, plan.quantities[q].parity, order, queue); });
  for (std::size_t k = 0; k < inputs.size(); ++k)
    if (inputs[k].spread && plan.inputs[k].level == level + 1)
      inputs[k].spread->finish();
}

void GridEvaluator::spectra(double time, const Spectra &state, Spectra &results, ModeQueue *queue)
{
  if (queue == nullptr && own_queue)
  {
    own_queue->clear();
    spectra(time, state, results, own_queue.get());
    return own_queue->run();
  }
  // A quantity that is all of one result, and part of no other, is computed in the result's array.
  const auto is_sole = [&](const EvaluationPlan::Contribution &c)
  {
    return std::count_if(plan.contributions.begin(), plan.contributions.end(),
                         [&](const auto &other)
                         { return other.result == c.result || other.quantity == c.quantity; }) == 1;
  };
  const bool in_place = &state == &results;
  for (const EvaluationPlan::Contribution &c : plan.contributions)
    if (!in_place && is_sole(c))
      std::swap(results[c.result], quantities[c.quantity]);
  for (unsigned level = 0; level < passes.size(); ++level)
    run_pass(level, time, state, in_place ? &results : nullptr, nullptr, queue);
  for (std::size_t k = 0; k < contributions.size(); ++k)
  {
    const EvaluationPlan::Contribution &c = plan.contributions[k];
    Spectrum &result = results[c.result];
    if (!is_sole(c))
      contributions[k].apply(quantities[c.quantity], result,
                             k > 0 && plan.contributions[k - 1].result == c.result
                               ? Multiplier::Write::add
                               : Multiplier::Write::all,
                             queue);
    else
    {
      // The transform has truncated it.
      std::swap(result, quantities[c.quantity]);
      contributions[k].apply(result, result, Multiplier::Write::kept, queue);
    }
  }
}

void GridEvaluator::values(double time, Array<double> &result, const Spectra &state)
{
  result.resize(space.n_values());
  for (unsigned level = 0; level < passes.size(); ++level)
    run_pass(level, time, state, nullptr, result.data(), nullptr);
}

void GridEvaluator::pointwise_values(double time, Array<double> &result,
                                     const std::vector<Array<double>> &field_values)
{
  result.resize(space.n_values());
  LineProgram &program = passes[0].program;
  program.set_time(time);
  transform.for_each_batch(3,
                           [&](Range batch, unsigned worker)
                           {
                             Lines &own = lines[worker];
                             const std::size_t first = batch.begin * line_values;
                             for (std::size_t k = 0; k < inputs.size(); ++k)
                               own.inputs[k] =
                                 plan.inputs[k].is_given()
                                   ? &inputs[k].values[first]
                                   : &field_values[plan.inputs[k].origin->index][first];
                             own.results[0] = &result[first];
                             program.run(batch, own.inputs.data(), own.results.data(), worker);
                           });
}
} // namespace tgm
