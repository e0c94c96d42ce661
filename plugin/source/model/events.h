#pragma once

#include "model/problem.h"

namespace tgm
{
// These throw InputError.

// "u = u/2; dt(u) = 0"
TGM_EXPORT FieldAssignments parse_assignments_in_turn(const Text &text, const Fields &fields,
                                                      const Scope &scope);

// "0.5: u = u + 1; v = 0; 2: v = 1". An assignment with no time has that of the one before.
TGM_EXPORT std::vector<std::pair<double, FieldAssignments>>
parse_timed_assignments(const Text &text, const Fields &fields, const Scope &scope, double start);

// Null for an empty text.
TGM_EXPORT Expr parse_stop_condition(const Text &text, const Fields &fields, const Scope &scope);
} // namespace tgm
