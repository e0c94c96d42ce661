#pragma once

#include "model/problem.h"

// What a user says about the walls, as in "u = sin(t); dx(T) = 0". All of it throws ProblemError.
namespace tgm
{
// By the walls' numbers.
using WallTexts = std::array<Text, 6>;

// That of a field for which the grid's kinds of boundary hold.
TGM_EXPORT Parity parity_of(const Grid &grid);

// An open axis becomes half-open if one of its ends has conditions.
TGM_EXPORT Boundary with_named_walls(Boundary boundary, const WallTexts &texts, unsigned axis);

TGM_EXPORT bool names_axis(const WallTexts &texts, unsigned axis);

// One for each field. What the texts leave out has the kind of the grid's axis.
TGM_EXPORT std::vector<Parity> parse_wall_kinds(const WallTexts &texts, const Grid &grid,
                                                const Scope &scope);

// Its wall values that are not 0, and the conditions of its Legendre axes.
TGM_EXPORT void set_walls(Problem &problem, const WallTexts &texts, const Scope &scope);

// All fields' conditions on one wall, as a user would write them.
TGM_EXPORT std::string conditions_text(const Fields &fields, const std::vector<WallValue> &values,
                                       Wall wall);

// Each mode has its own equations only if all terms of a row are series of one kind.
void check_couplings(const LinearOperator &op, const Fields &fields, const Grid &grid);
} // namespace tgm
