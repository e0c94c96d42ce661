#include "system/conductor.h"

#include "analysis/rewriting.h"
#include "evaluation/fine_values.h"
#include "evaluation/pair_fluxes.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
// Below it the series' fastest wave is at most twice as fast as the medium's, and the grid's own
// derivatives win by their lack of dispersion.
constexpr double strong_contrast = 4;

struct Flux
{
  unsigned axis;
  Expr coefficient;
};

std::optional<unsigned> first_derivative_axis(const Expr &e)
{
  if (e->op != Op::derivative || e->symbol || e->derivatives.size() != 1)
    return {};
  const Orders &orders = e->derivatives.begin()->first;
  return total_order(orders) == 1 ? std::optional(first_axis(orders)) : std::nullopt;
}

// If it is dx(a*dx(u) + b*dx(v) + ...) along one axis, this has a, b and so on. Else it is empty.
std::vector<Flux> fluxes_in(const Expr &e)
{
  const std::optional<unsigned> axis = first_derivative_axis(e);
  if (!axis)
    return {};
  std::vector<Flux> fluxes;
  for (const auto &[coefficient, gradient] : multiplied_out(e->arguments[0]))
  {
    if (first_derivative_axis(gradient) != axis || gradient->space_order > 1 ||
        kind_of(gradient) != TermKind::constant_linear)
      return {};
    fluxes.push_back({*axis, with_scale_apart(coefficient).rest});
  }
  return fluxes;
}

// Such a term may keep the grid's derivative. A mixed one could outweigh the fluxes in short waves.
bool is_unmixed_derivative(const Expr &e)
{
  const auto is_unmixed = [](const auto &part)
  { return part.first[first_axis(part.first)] == total_order(part.first); };
  return e->op == Op::derivative && e->arguments[0]->op == Op::field &&
         std::all_of(e->derivatives.begin(), e->derivatives.end(), is_unmixed);
}

bool has_finite_resistance(const Expr &coefficient, const Space &space)
{
  FineValues fine = fine_values(coefficient, coefficient, space);
  const auto is_normal = [](double value) { return std::isnormal(value); };
  return sign_of_all(fine, space.communicator) != 0 &&
         !space.communicator.any(!std::all_of(fine.values.begin(), fine.values.end(), is_normal));
}

// Whether both fall strongly from some node to its neighbour. The nodes see thin layers too.
bool jump_together(const Expr &mass, const Flux &flux, const Space &space)
{
  const Expr layout = mass + flux.coefficient;
  const FineValues masses = fine_values(apply(Op::abs, {mass}), layout, space);
  const FineValues conductances = fine_values(apply(Op::abs, {flux.coefficient}), layout, space);
  const auto next_of = [&](const FineValues &fine)
  {
    return at_neighbours(fine.values, fine.slab.grid, flux.axis, 1,
                         is_periodic(space.grid().axis(flux.axis)), space.communicator);
  };
  const Array<double> next_masses = next_of(masses);
  const Array<double> next_conductances = next_of(conductances);
  bool jumps = false;
  for (std::size_t k = 0; k < next_masses.size(); ++k)
  {
    const auto [least, most] = std::minmax(
      {next_masses[k] / masses.values[k], next_conductances[k] / conductances.values[k]});
    jumps = jumps || least > strong_contrast || most < 1 / strong_contrast;
  }
  return space.communicator.any(jumps);
}
} // namespace

Conductor conductor_of(const Expr &row, const Space &space)
{
  const auto known = [&](const Expr &e) { return with_exact_derivatives(e, space.grid(), {}); };
  std::vector<Flux> fluxes;
  Expr outer;
  Factors highest;
  for (const Factors &factors : multiplied_out(row))
  {
    if (factors.unknown->op == Op::field &&
        factors.unknown->time_order > highest.unknown->time_order)
      highest = factors;
    if (factors.unknown->space_order == 0 || is_unmixed_derivative(factors.unknown))
      continue;
    const std::vector<Flux> own = fluxes_in(factors.unknown);
    if (own.empty())
      return {};
    for (const Flux &flux : own)
      fluxes.push_back({flux.axis, known(flux.coefficient)});
    outer = outer ? outer : factors.known;
  }
  if (fluxes.empty())
    return {};
  const Expr mass = known(highest.known / outer);
  const auto may_jump = [&](const Expr &e) { return may_jump_between_points(e, space.grid()); };
  if (!may_jump(mass))
    return {};

  Conductor conductor;
  for (const Flux &flux : fluxes)
  {
    if (!may_jump(flux.coefficient) || !has_finite_resistance(flux.coefficient, space))
      return {};
    if (!conductor.coefficient && jump_together(mass, flux, space))
      conductor.coefficient = flux.coefficient;
    conductor.axes |= 1U << flux.axis;
  }
  return conductor.coefficient ? conductor : Conductor();
}
} // namespace tgm
