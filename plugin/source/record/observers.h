#pragma once

#include "case/simulation.h"
#include "outputs/outputs.h"
#include "record/gnuplot.h"
#include "record/observer.h"

// The observers that write no snapshots.
namespace tgm
{
// "mass = u; energy = dx(u)^2/2". Throws InputError.
std::vector<NamedExpression> parse_named_expressions(const std::string &text,
                                                     const Simulation &simulation);
// Named expressions whose names are free among the diagnostics.
std::vector<NamedExpression> parse_integrals(const std::string &text, const Simulation &simulation);

struct OutputOptions;

// These give their numbers to the output's sink, and draw them if it has plots.

// Each field's statistics and the integrals, at each snapshot.
std::unique_ptr<Observer> make_diagnostics(const Simulation &simulation,
                                           const OutputOptions &output);

// Each field's mean square in shells of |k|, at each snapshot.
std::unique_ptr<Observer> make_spectra(const Simulation &simulation, const OutputOptions &output);

// These are null if their keys are empty.
std::unique_ptr<Observer> make_probes(const Simulation &simulation, const OutputOptions &output);
std::unique_ptr<Observer> make_integral_series(const Simulation &simulation,
                                               const OutputOptions &output);
std::unique_ptr<Observer> make_statistics(const Simulation &simulation,
                                          const OutputOptions &output);

// Draws probes.csv: a few probes as curves, and many as one picture over position and time.
void plot_probes(Gnuplot &plots, const TimeSpan &span, const std::vector<Column> &columns,
                 const std::vector<Point> &points);

// Takes small pictures of the fields at times of its own. In 1D it draws them as one space-time
// plot, and otherwise as an animation.
std::unique_ptr<Observer> make_film(Gnuplot &plots, const Simulation &simulation);

// Shows each snapshot to the plugins' observers that the case lists. Null if there are none.
std::unique_ptr<Observer> make_plugin_observer(const Simulation &simulation);
} // namespace tgm
