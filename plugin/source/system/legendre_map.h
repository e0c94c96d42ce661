#pragma once

#include "legendre/lines.h"
#include "system/forcing.h"

namespace tgm
{
// Goes between the fields of a problem with Legendre axes and the state of its lines, which is one
// spectrum. All calls are collective.
class LegendreMap
{
public:
  // The lines and the space must outlive it. Throws ProblemError.
  LegendreMap(const StateEquation &equation, const legendre::Lines &lines, const Space &space,
              bool allow_exact, const GridEvaluator::Options &sampling);
  LegendreMap(const LegendreMap &) = delete;

  // Of the lines' state. It refers to this object. Call it once.
  GridForcing take_forcing() { return std::move(forcing); }

  // From the components that have a time derivative, projected onto the conditions and constraints.
  Spectrum reduced(double time, Spectra components);
  // The same at the start, where the user is told if that breaks a constraint.
  Spectrum initial_state(double time, const Spectra &given);

  // Those components, and with `all` the constrained fields after them.
  Spectra components(double time, const Spectrum &state, bool all);
  // What a change of the state does to those that have a time derivative.
  Spectra change_of_components(const Spectrum &change);

  // Each of these faults is told once.
  void check_unmet_rows(double time, const Spectrum &state);
  void check_singular_ends(double time, const Spectrum &state);
  Findings take_findings() { return std::exchange(findings, {}); }

private:
  // Inputs that are sampled together. The first group has the known ones that the fields need, the
  // last all that no field needs, and those between hold fields that the earlier ones give.
  struct Group
  {
    std::vector<unsigned> inputs = {};
    GridForcing forcing = {};
    bool holds_fields = false;
  };

  bool feeds(unsigned input, const Field &field) const;
  bool feeds(unsigned input) const;
  bool is_ready(const StateEquation &equation, unsigned input,
                const std::vector<bool> &is_planned) const;
  void plan_groups(const StateEquation &equation);
  void plan_linear_forcing();

  void sample(Group &group, double time, bool with_separable);
  void to_lines(const Group &group);
  void from_lines(Spectra &spectra, const Spectra &wall_values) const;
  legendre::Lines::Operands operands_of(const Group &group) const;
  void add_drive(const Group &group, Spectrum &rate, bool only_kept) const;
  void add_to_components(legendre::Couplings legendre::LineSystem::*couplings,
                         legendre::Lines::Operands operands);
  void expand(const Spectrum &state, bool only_kept);
  void sample_groups(double time, std::size_t n_groups);
  void complete(double time, const Spectrum &state, Spectrum *unmet);

  const legendre::Lines &lines;
  const Space &space;
  const std::shared_ptr<const LegendreEquation> separated;
  const Fields &fields;
  bool truncates;
  std::vector<Group> groups;
  GridForcing forcing;
  // In the modes of any side axes.
  Spectra inputs, in_lines;
  Spectra in_polynomials;
  bool has_told_unmet = false;
  bool has_told_singular = false;
  Findings findings;
};
} // namespace tgm
