#pragma once

#include "system/forcing.h"

namespace tgm
{
// Goes between the fields of a problem with constraints and the state of the ordinary system that
// ConstrainedModes makes of it. All calls are collective.
class Constraints
{
public:
  // The modes and the space must outlive it. Throws ProblemError.
  Constraints(const StateEquation &equation, const ConstrainedModes &modes, const Space &space,
              bool allow_exact, const GridEvaluator::Options &sampling);
  Constraints(const Constraints &) = delete;

  // It refers to this object. Call it once.
  GridForcing take_forcing() { return std::move(forcing); }

  // Whether a component is that of the reduced state.
  bool is_held(unsigned component) const
  {
    return component < fields.n_components() && !modes.shift.has_row(component);
  }
  // From the components of the problem's state, projected onto the constraints.
  Spectra reduced(double time, Spectra state);
  // Adds the fields without a time derivative, after those components.
  void complete(double time, Spectra &state);
  // Removes what rounding has added across the constraints.
  void project(Spectra &state) const;

  // Looks for a source that no solution can meet, which is told once.
  void check_source(double time, const Spectra &state);
  Findings take_findings() { return std::exchange(findings, {}); }

private:
  // Rows of the source that are sampled together, and the fields that they need to be found first.
  struct Stage
  {
    std::vector<unsigned> fields;
    std::vector<unsigned> inputs;
    GridForcing rows;
    Spectra values = {};
  };

  void plan_stages(const StateEquation &equation, const GridEvaluator::Options &sampling);
  void plan_forcing(const StateEquation &equation, bool allow_exact,
                    const GridEvaluator::Options &sampling);
  void find_field(unsigned f, double time, const Spectra &state, Spectra &whole);
  // Fills `sources`.
  void sample(double time, const Spectra &state);

  const Space &space;
  Fields fields;
  std::size_t n_inputs;
  bool is_linear;
  bool has_wall_values;
  const ConstrainedModes &modes;
  std::vector<Stage> stages;
  EntryRanges support; // of the forcing
  GridForcing rates;   // of the known sources
  GridForcing forcing;
  Spectra sources, source_rates, whole_state;
  bool may_drop;
  bool has_started = false;
  Findings findings;
};
} // namespace tgm
