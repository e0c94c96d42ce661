#include "analysis/rewriting.h"
#include "evaluation/medium.h"
#include "model/terms.h"
#include "system/absorbers.h"

namespace tgm
{
namespace
{
// It grows with the fourth power of the depth. A wave that crosses both layers at the angle a to
// their normal keeps exp(-attenuation cos a). A steeper rise would itself reflect.
Expr matched_damping(const Layers &layers, const Grid &box, unsigned axis, double speed)
{
  const auto n = static_cast<double>(layers.n_points);
  const double attenuation = std::max(std::min(18., 1.3 * n), 1.125 * n);
  return constant(2.5 * attenuation * speed / (n * box.axis(axis).spacing())) *
         apply(Op::power, {layers.depth(axis), constant(4)});
}
} // namespace

WaveMedium matched_medium(const Layers &layers, const Problem &problem, const Space &of_box)
{
  const Expr speed = rewritten(problem.op.speed, problem, problem.span(), 0);
  const double fastest = largest_value(speed, of_box);
  WaveMedium medium{layers.continued(speed, true)};
  for (unsigned a = 0; a < 3; ++a)
    medium.dampings[a] = matched_damping(layers, problem.grid, a, fastest);
  return medium;
}

// With the dampings a, b, c of the three axes, and w_t = u:
//   u_tt + (a + b + c) u_t + (ab + bc + ca) u + abc w = speed^2 (lap u + div p + source)
//   p_t + a p = (b + c - a) u_x + bc w_x, and so on for the other axes.
void add_matched_layers(const WaveMedium &medium, const Problem &problem, Problem &wide)
{
  const std::array<Expr, 3> &sigma = medium.dampings;
  const Expr &c = medium.speed;
  const unsigned dimension = problem.grid.dimension();
  std::vector<std::string> names = problem.fields.names();
  std::vector<Expr> rows(names.size());
  std::vector<Parity> odd_walls;
  for (const Field &own : problem.fields)
    odd_walls.push_back(own.odd_walls);
  const auto add_field = [&](const std::string &name, Parity parity)
  {
    names.push_back(name);
    rows.emplace_back();
    odd_walls.push_back(parity);
    return static_cast<unsigned>(names.size() - 1);
  };
  const auto of = [&](unsigned f, unsigned order = 0) { return field(f, order, problem.complex); };
  const Parity walls = axes_with_walls(wide.grid);

  for (unsigned f = 0; f < problem.fields.size(); ++f)
  {
    const std::string &name = problem.fields[f].name;
    const bool has_corners =
      dimension == 3 && !is_zero(sigma[0] * sigma[1] + sigma[1] * sigma[2] + sigma[2] * sigma[0]);
    Expr integral = constant(0);
    if (has_corners)
    {
      const unsigned w = add_field(name, odd_walls[f]);
      rows[w] = of(w, 1) - of(f);
      integral = of(w);
    }
    Expr force = differentiate(laplacian(dimension), of(f));
    for (unsigned a = 0; a < dimension; ++a)
    {
      const Expr &next = sigma[(a + 1) % 3];
      const Expr &last = sigma[(a + 2) % 3];
      const unsigned p = add_field(name, odd_walls[f] ^ (walls & 1U << a));
      rows[p] = of(p, 1) + sigma[a] * of(p) -
                (next + last - sigma[a]) * derivative_along(a, of(f)) -
                next * last * derivative_along(a, integral);
      force = force + derivative_along(a, of(p));
    }
    rows[f] = of(f, 2) + (sigma[0] + sigma[1] + sigma[2]) * of(f, 1) +
              (sigma[0] * sigma[1] + sigma[1] * sigma[2] + sigma[2] * sigma[0]) * of(f) +
              sigma[0] * sigma[1] * sigma[2] * integral - c * c * force;
  }

  wide.op = {};
  wide.op.set_rows(rows, names);
  wide.fields = Fields(names, wide.op, wide.grid, odd_walls);
  for (Expr &row : wide.source)
    for (const Expr &term : summands(std::exchange(row, constant(0))))
      row = row + c * c * term;
  wide.source.resize(names.size(), constant(0));
  wide.initial.resize(wide.fields.n_components(), constant(0));
}
} // namespace tgm
