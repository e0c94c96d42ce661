#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <filesystem>

// The observers that write no snapshots.
namespace tgm
{
struct NamedExpression
{
  std::string name;
  Expr expression;
};

// "mass = u; energy = dx(u)^2/2". Throws InputError.
std::vector<NamedExpression> parse_named_expressions(const std::string &text,
                                                     const Simulation &simulation);
// The same, with names that are free among the diagnostics.
std::vector<NamedExpression> parse_integrals(const std::string &text, const Simulation &simulation);

// Writes each field's statistics and the integrals at each snapshot, and may plot them.
std::unique_ptr<Observer> make_diagnostics(const std::filesystem::path &directory,
                                           const Simulation &simulation,
                                           const std::vector<NamedExpression> &integrals,
                                           bool plot);

// Writes each field's mean square in shells of |k| at each snapshot, and may plot them.
std::unique_ptr<Observer> make_spectra(const std::filesystem::path &directory,
                                       const Simulation &simulation, bool plot);

struct OutputOptions;

// These are null if their keys are empty.
std::unique_ptr<Observer> make_probes(const Simulation &simulation, const OutputOptions &output);
std::unique_ptr<Observer> make_statistics(const Simulation &simulation, const OutputOptions &output,
                                          std::set<std::string> formats);

// Draws probes.csv: a few probes as curves, and many as one picture over position and time.
void plot_probes(const std::filesystem::path &directory, const TimeSpan &span,
                 const std::vector<Column> &columns, const std::vector<Point> &points);

// Takes small pictures of the fields at times of its own. In 1D it draws them as one space-time
// plot, and otherwise as an animation.
std::unique_ptr<Observer> make_film(const std::filesystem::path &directory,
                                    const Simulation &simulation);

// Shows each snapshot to plugins' observers. Null if there are none.
std::unique_ptr<Observer> make_plugin_observer(std::vector<plugin::Observer> observers,
                                               const Simulation &simulation);
} // namespace tgm
