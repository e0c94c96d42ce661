#pragma once

#include "green/tableau.h"
#include "krylov/arnoldi.h"

namespace tgm::krylov
{
// Takes a step of y' = J y + s by a tableau of phi-functions. It is to an operator that can only be
// applied what ModeStepper is to small blocks. source(t, y) returns s.
void advance(Arnoldi &method, const Tableau &tableau,
             const std::function<Entries(double t, const Entries &y)> &source, double t, Step step,
             Entries &y);
} // namespace tgm::krylov
