#pragma once

#include "evaluation/fine_values.h"

// Means for fluxes between pairs of points. Link j runs from point j of an axis to the next. Each
// function takes the values and the conductance, at the same nodes, to the points of axis a. Both
// are collective.
namespace tgm
{
// Point j gets the values' mean over link j, and the conductance's harmonic mean.
void average_over_links(unsigned a, const Axis &axis, FineValues &fine, FineValues &conductance,
                        const Communicator &ranks);

// A place in a link gives its far end the share r/R, where R is the link's resistance, and r the
// part of it from the near end to that place. These are the hat functions of a steady flux.
void share_among_points(unsigned a, const Axis &axis, FineValues &fine, FineValues &conductance,
                        const Communicator &ranks);
} // namespace tgm
