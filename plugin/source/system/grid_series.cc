#include "system/forcing.h"

#include "checks/checks.h"
#include "krylov/split_operator.h"
#include "system/layered_flow.h"

namespace tgm
{
namespace
{
// Fills in where the eigenvalues lie, and the scales of the block that has the largest. Returns the
// size of that.
double guess_spectrum(const std::vector<ModeSystem> &systems, krylov::Bounds &bounds)
{
  double radius = -1;
  for (const ModeSystem &system : systems)
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
      for (const Complex value : clean_eigenvalues(system, block))
      {
        bounds.spectrum.push_back(value);
        if (std::abs(value) <= radius)
          continue;
        radius = std::abs(value);
        const std::size_t size = system.size;
        std::vector<Complex> square(system.block(block), system.block(block) + size * size);
        bounds.scales.resize(size);
        balance(system.size, square.data(), bounds.scales.data());
      }
  bounds.spectrum = krylov::outline(bounds.spectrum);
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

// A = blocks + varying terms, for a run of so many radians.
GridSeries split_series(const System &system, const krylov::Bounds &bounds, double radians,
                        double tolerance)
{
  // More products than this justify no more planning.
  constexpr double many_products = 1e4;
  const StateEquation &equation = system.equation;
  const Space &space = system.space;
  krylov::SplitOperator op{system.blocks, {}, {}, space.communicator, space.threads};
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
  auto series = std::make_unique<krylov::Series>(
    bounds, std::make_unique<krylov::SplitRecurrence>(std::move(op)), tolerance);
  const krylov::Series *summed = series.get();
  return {std::move(series), summed, evaluator->n_transforms() + 0.3 * system.blocks->size};
}
} // namespace

GridSeries make_series(const System &system, double tolerance)
{
  const bool is_real = !system.space.complex;
  krylov::Bounds bounds{{}, {}, is_real, is_real, system.space.communicator};
  const double radians = guess_spectrum(system.frozen_blocks, bounds) *
                         (system.equation.end_time - system.equation.start_time);
  if (!system.wave || !system.layers)
    return split_series(system, bounds, radians, tolerance);
  auto flow = std::make_unique<LayeredFlow>(system, bounds, tolerance);
  const krylov::Series *summed = &flow->series();
  return {std::move(flow), summed,
          WaveAtPoints::term_work * static_cast<double>(system.fields.size())};
}
} // namespace tgm
