#include "equation/grid_evaluator.h"

#include "base/parallel.h"
#include "equation/sample.h"

#include <algorithm>

namespace tgm
{
GridEvaluator::GridEvaluator(const Space &space, const std::vector<Expr> &expressions,
                             Outcome outcome, const Options &options)
  : space(space), plan(space, expressions, outcome, options.n_calls > 1),
    transform(space, options.n_calls *
                       static_cast<double>(plan.inputs.size() + plan.contributions.size())),
    field_components(options.field_components),
    line_values(space.slab.line_length() * space.width()), line_stride((line_values + 7) / 8 * 8),
    inputs(plan.inputs.size()), quantities(plan.quantities.size())
{
  for (std::size_t k = 0; k < inputs.size(); ++k)
    if (plan.inputs[k].origin->op == Op::callback && plan.inputs[k].is_given())
      inputs[k].values.resize(space.n_values());
    else if (plan.inputs[k].is_given())
      inputs[k].values = sample(space, plan.inputs[k].origin, 0);
    else
      inputs[k].multiplier.emplace(space, plan.inputs[k].derivatives, options.discretisation,
                                   options.truncate);
  for (const EvaluationPlan::Contribution &contribution : plan.contributions)
    contributions.emplace_back(space, contribution.derivatives, options.discretisation,
                               options.truncate);

  // A pass transforms the inputs of its level, and keeps those that a later one uses.
  for (unsigned level = 0, n_placed = 0; n_placed < quantities.size(); ++level)
  {
    std::vector<unsigned> own_inputs;
    for (unsigned k = 0; k < inputs.size(); ++k)
      if (!plan.inputs[k].is_given() && plan.inputs[k].level == level)
        own_inputs.push_back(k);
    std::vector<unsigned> own_quantities;
    std::vector<Expr> results;
    for (unsigned q = 0; q < quantities.size(); ++q)
      if (plan.quantities[q].level == level)
      {
        own_quantities.push_back(q);
        results.push_back(plan.quantities[q].expression);
        for (const unsigned k : plan.quantities[q].inputs)
          if (plan.inputs[k].level < level)
            inputs[k].values.resize(space.n_values());
        ++n_placed;
      }
    passes.push_back(
      {own_inputs, own_quantities,
       LineProgram(space.slab, results, inputs.size(), space.complex, space.threads)});
  }
  lines.resize(
    std::min<std::size_t>(space.threads, std::max<std::size_t>(space.slab.lines.size, 1)));
  for (Lines &own : lines)
  {
    own.buffer.resize((inputs.size() + quantities.size()) * line_stride);
    own.inputs.resize(inputs.size());
    own.results.resize(quantities.size());
  }
}

void GridEvaluator::run_line(unsigned level, std::size_t line, double *values, unsigned worker)
{
  Pass &pass = passes[level];
  Lines &own = lines[worker];
  const auto place = [&](std::size_t k)
  {
    return inputs[k].values.empty() ? &own.buffer[k * line_stride]
                                    : &inputs[k].values[line * line_values];
  };
  for (std::size_t k = 0; k < inputs.size(); ++k)
    own.inputs[k] = place(k);
  for (const unsigned k : pass.inputs)
    transform.backward_line(inputs[k].half, line, place(k), plan.inputs[k].parity, worker);
  const auto is_result = [&](unsigned q)
  { return values != nullptr && q + 1 == quantities.size(); };
  for (std::size_t r = 0; r < pass.quantities.size(); ++r)
    own.results[r] = is_result(pass.quantities[r]) ? values + line * line_values
                                                   : &own.buffer[(inputs.size() + r) * line_stride];
  pass.program.run(line, own.inputs.data(), own.results.data(), worker);
  for (std::size_t r = 0; r < pass.quantities.size(); ++r)
    if (const unsigned q = pass.quantities[r]; !is_result(q))
      transform.forward_line(own.results[r], quantities[q], line, plan.quantities[q].parity,
                             worker);
}

void GridEvaluator::call_callbacks(double time)
{
  for (std::size_t k = 0; k < inputs.size(); ++k)
  {
    const Expr &origin = plan.inputs[k].origin;
    if (origin->op != Op::callback || !plan.inputs[k].is_given())
      continue;
    const Axis along = space.grid().axis(0);
    std::fill(inputs[k].values.begin(), inputs[k].values.end(), 0.);
    for (std::size_t first = 0; first < space.slab.size(); first += along.points)
    {
      Point point = space.grid().point(space.slab.first_point() + first);
      for (std::size_t i = 0; i < along.points; ++i)
      {
        point[0] = along.coordinate(i);
        inputs[k].values[(first + i) * space.width()] = (*origin->function)(point, time);
      }
    }
  }
}

void GridEvaluator::run_pass(unsigned level, double time, const Spectra &state, double *values)
{
  if (level == 0)
    call_callbacks(time);
  Pass &pass = passes[level];
  for (const unsigned k : pass.inputs)
  {
    const EvaluationPlan::Input &planned = plan.inputs[k];
    const Spectrum *source =
      planned.quantity
        ? &quantities[*planned.quantity]
        : &state[field_components[planned.origin->index] + planned.origin->time_order];
    if (!inputs[k].multiplier->is_identity())
    {
      inputs[k].multiplier->apply(*source, inputs[k].half);
      source = &inputs[k].half;
    }
    transform.begin_backward(*source, inputs[k].half, planned.parity);
  }
  const std::size_t n_transformed = quantities.size() - (values != nullptr ? 1 : 0);
  for (const unsigned q : pass.quantities)
    if (q < n_transformed)
      transform.begin_forward(quantities[q]);
  pass.program.set_time(time);
  parallel_for(space.threads, space.slab.lines.size, 3 * line_values,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t line = begin; line < end; ++line)
                   run_line(level, line, values, worker);
               });
  for (const unsigned q : pass.quantities)
    if (q < n_transformed)
      transform.finish_forward(quantities[q], plan.quantities[q].parity);
}

void GridEvaluator::spectra(double time, const Spectra &state, Spectra &results)
{
  // A quantity that is all of one result, and part of no other, is computed in the result's array.
  const auto is_sole = [&](const EvaluationPlan::Contribution &c)
  {
    return std::count_if(plan.contributions.begin(), plan.contributions.end(),
                         [&](const auto &other)
                         { return other.result == c.result || other.quantity == c.quantity; }) == 1;
  };
  for (const EvaluationPlan::Contribution &c : plan.contributions)
    if (is_sole(c))
      std::swap(results[c.result], quantities[c.quantity]);
  for (unsigned level = 0; level < passes.size(); ++level)
    run_pass(level, time, state, nullptr);
  for (std::size_t k = 0; k < contributions.size(); ++k)
  {
    const EvaluationPlan::Contribution &c = plan.contributions[k];
    Spectrum &result = results[c.result];
    if (!is_sole(c))
      contributions[k].apply(quantities[c.quantity], result,
                             k > 0 && plan.contributions[k - 1].result == c.result);
    else if (std::swap(result, quantities[c.quantity]); !contributions[k].is_identity())
      contributions[k].apply(result, result);
  }
}

void GridEvaluator::values(double time, Array<double> &result)
{
  result.resize(space.n_values());
  for (unsigned level = 0; level < passes.size(); ++level)
    run_pass(level, time, {}, result.data());
}
} // namespace tgm
