#include "shifted_inverse.h"

namespace tgm::benchmark
{
ShiftedInverse::ShiftedInverse(const Problem &problem, double shift, const Vector *state)
  : shift(shift), problem(problem), sum(problem.pattern)
{
  ++n_factorisations;
  sum.add(shift, problem.K);
  if (problem.is_wave())
    for (unsigned i = 0; i < sum.m(); ++i)
      sum.diag_element(i) += problem.M.diag_element(i);
  else
    sum.add(1, problem.M);
  for (unsigned i = 0; state != nullptr && i < sum.m(); ++i)
    sum.diag_element(i) -= shift * problem.reaction_rate(i, (*state)[i]);

  if (problem.setting.has_multigrid)
  {
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
    data.aggregation_threshold = 0.02;
    multigrid.initialize(sum, data);
    return;
  }
  factors = stepper::Factorisation::of(detail::describe_rows<double>(sum));
  sum.clear();
}

Vector ShiftedInverse::once(const Vector &b) const
{
  ++n_solves;
  Vector x(b.size());
  if (factors)
  {
    detail::Entries entries;
    factors->solve({b.begin(), b.end()}, entries);
    std::copy(entries.begin(), entries.end(), x.begin());
  }
  else
    multigrid.vmult(x, b);
  return x;
}

Vector ShiftedInverse::solve(Vector b, Vector guess, double reduction,
                             std::optional<double> other_shift) const
{
  if (factors)
    return once(b);
  const auto apply = [&](const Vector &y)
  {
    Vector product = times(other_shift ? problem.M : sum, y);
    if (other_shift)
      product.add(*other_shift, times(problem.K, y));
    return product;
  };
  Vector &residual = b;
  if (!guess.all_zero())
    residual -= apply(guess);
  Vector direction(b.size());
  double overlap = 1;
  for (const double goal = reduction * residual.l2_norm(); residual.l2_norm() > goal;)
  {
    const Vector correction = once(residual);
    const double earlier = std::exchange(overlap, residual * correction);
    direction.sadd(overlap / earlier, correction);
    const Vector product = apply(direction);
    const double step = overlap / (direction * product);
    guess.add(step, direction);
    residual.add(-step, product);
  }
  return guess;
}

RateForm::RateForm(const Problem &p) : mass_inverse(p, 0)
{
  f = [this, &p](double t, const Vector &y)
  { return mass_inverse.once(p.source(t, y) -= times(p.K, y)); };
  inverse = [this, &p](double /*t*/, double tau, const Vector &y)
  {
    if (!shifted || shifted->shift != tau)
      shifted.emplace(p, tau);
    return shifted->once(times(p.M, y));
  };
}
} // namespace tgm::benchmark
