#pragma once

#include "analysis/state_equation.h"
#include "elements/integrands.h"
#include "elements/marcher.h"

// All of it is collective.
namespace tgm::elements
{
// Gives the equation its values on the boundary. Returns the fields without a time derivative to
// which any constant could be added, as to the pressure in a closed vessel. One unknown of each is
// fixed too.
std::vector<unsigned> add_fixed_values(const StateEquation &equation, SemiDiscrete &discrete);

// Such a field has lost one of its rows. That holds too only if all of them add up to zero, as when
// as much flows in as out.
bool is_balanced(const StateEquation &equation, unsigned field, State &state);

// The numbers of the unknowns of a real field that this rank owns.
std::vector<std::size_t> unknowns_of(const Mesh &mesh, unsigned real_field);
} // namespace tgm::elements
