#include "system/forcing.h"

#include "checks/checks.h"

namespace tgm
{
namespace
{
// Fills in where the eigenvalues lie, and the scales of the block that has the largest. Returns the
// size of that.
double guess_spectrum(const std::vector<ModeSystem> &systems, krylov::SplitOperator &op)
{
  double radius = -1;
  for (const ModeSystem &system : systems)
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
      for (const Complex value : clean_eigenvalues(system, block))
      {
        op.spectrum.push_back(value);
        if (std::abs(value) <= radius)
          continue;
        radius = std::abs(value);
        std::vector<Complex> square(system.block(block),
                                    system.block(block) + system.size * system.size);
        op.scales.resize(system.size);
        balance(system.size, square.data(), op.scales.data());
      }
  op.spectrum = krylov::outline(op.spectrum);
  return radius;
}

// The sign joins the coefficients, which are computed once.
Expr negated(const Expr &row)
{
  Expr sum = constant(0);
  for (const Expr &term : summands(row))
  {
    const Factors product = factors_of(term);
    sum = sum + (-product.known) * product.unknown;
  }
  return sum;
}
} // namespace

GridOperator make_split_operator(const System &system)
{
  // More products than this justify no more planning.
  constexpr double many_products = 1e4;
  const StateEquation &equation = system.equation;
  const Space &space = system.space;
  GridOperator op{
    {system.blocks, {}, {}, {}, {}, !space.complex, space.communicator, space.threads}};
  const double radians =
    guess_spectrum(system.frozen_blocks, op) * (equation.end_time - equation.start_time);

  GridEvaluator::Options options{2 + std::min(radians, many_products), system.discretisation};
  options.fields = equation.fields;
  std::vector<Expr> rows;
  op.reads.resize(equation.fields.n_components());
  for (const SourceRow &input : equation.inputs)
  {
    rows.push_back(negated(equation.op.varying[input.row]));
    options.parities.push_back(equation.fields[input.row].row_walls);
    visit(rows.back(),
          [&](const Expr &e)
          {
            if (e->op == Op::field)
              op.reads[equation.fields[e->index].component + e->time_order] = true;
          });
  }
  const auto evaluator = std::make_shared<GridEvaluator>(space, rows, Outcome::spectra, options);
  op.varying = [evaluator](const Spectra &y, Spectra &v) { evaluator->spectra(0, y, v); };
  op.n_transforms = evaluator->n_transforms();
  return op;
}
} // namespace tgm
