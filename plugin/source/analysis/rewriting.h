#pragma once

#include "expression/ranges.h"
#include "model/problem.h"

// What a problem's expressions come to on its box and in its span of time.
namespace tgm
{
Region region_of(const Grid &grid, const TimeSpan &span);

// Whether a real function may have a kink or a jump as time passes, or reads a time series.
bool may_break_in_time(const Expr &e, const Region &region);

// Differentiates smooth known functions by the chain rule. All else keeps the grid's derivative.
Expr with_exact_derivatives(const Expr &e, const Grid &grid, const TimeSpan &span);

// One such derivative, or null if the function is not smooth or the result too long.
Expr exact_derivative(const Derivatives &derivatives, const Expr &e, const Region &region);

// Drops the marks that dt leaves where its argument could jump. Throws InputError if it does jump.
Expr without_impulses(const Expr &e, const Problem &problem, const TimeSpan &span);

// Between walls, a derivative mirrors the known factor a of a product a*u, and a slope of a would
// make a kink. This gives a flux that vanishes on Neumann walls the odd parity that keeps the mass,
// and takes other such derivatives by the product rule. `odd_walls` are those of the result.
Expr with_wall_fluxes(const Expr &e, Parity odd_walls, const Problem &problem);

// A Fourier symbol in a term without fields acts on the series that gives its result these odd
// walls. In a coefficient of a field it acts on the cosine series. Throws InputError.
Expr with_wall_symbols(const Expr &e, Parity odd_walls, const Grid &grid);

// Along a Legendre axis, a product's series has its largest errors on the walls, and its derivative
// would let them into the box as a flux. So such derivatives go to the factors, by the chain rule.
Expr with_chained_fluxes(const Expr &root, const Grid &grid);

// The coordinate at which its argument vanishes.
Expr place_of_delta(const Node &delta);

// 1 while a delta lies in the box, and 0 once it has moved out.
Expr is_in_box(const Expr &delta, const Grid &grid);

// 0 near each point source in two or three dimensions, where the fields are singular. Else 1.
// The radius is in spacings. Within 4, the error of a cut-off series falls no faster than the
// field.
Expr away_from_point_sources(const Problem &problem, double radius = 4);

// Writes each delta as the sum of the waves that the grid holds. Throws InputError for one outside
// the box.
Expr without_deltas(const Expr &e, const Problem &problem, Parity odd_walls);

// All of the above but the chain rule, in turn.
TGM_EXPORT Expr rewritten(const Expr &e, const Problem &problem, const TimeSpan &span,
                          Parity odd_walls);

// Divides the rows by the coefficients of their highest time derivatives, where those vary. Returns
// each row's factor, or nothing if none varies.
std::vector<Expr> make_leading_terms_constant(Problem &problem);

// In a complex problem: marks the fields that can have no imaginary part, and lets their rows of
// the source see none.
void mark_real_fields(Problem &problem);
} // namespace tgm
