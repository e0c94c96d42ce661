#pragma once

#include "system/legendre_map.h"

namespace tgm
{
// Shows the state of a stepper of Legendre lines as the spectra of the fields. The lines' own
// coordinates stay the true state, so no step pays for the way back, or rounds by it.
class LegendreStepper final : public SpectralStepper
{
public:
  // The map must outlive it.
  LegendreStepper(std::unique_ptr<SpectralStepper> of_lines, LegendreMap &map,
                  unsigned n_components, Communicator ranks);

  // What is doubtful about the state.
  Findings take_findings(bool is_at_end);

  double time() const override { return of_lines->time(); }
  const Tableau &tableau() const override { return of_lines->tableau(); }
  const Spectra &current() const override;
  void advance(Step step) override;
  bool is_finite() const override { return of_lines->is_finite(); }
  // It also gives the constrained fields.
  void read(double t, unsigned first, unsigned n, Spectrum *out) override;
  Spectra &state() override;
  void set_time(double time) override;
  void exchange(Archive &archive) override;
  // The lines' state follows the components in `next`.
  bool try_step(Step step, Spectra &next, Spectra &error, double shift) override;
  void accept(Step step, Spectra &next) override;

private:
  struct Components
  {
    double time;
    Spectra spectra;
  };

  // Takes over what was changed in a state that was lent.
  void settle();
  void forget();

  std::unique_ptr<SpectralStepper> of_lines;
  LegendreMap &map;
  unsigned n_components;
  Communicator ranks;
  mutable std::optional<Components> shown;
  std::optional<Components> last_read;
  std::optional<Spectra> lent;
  unsigned n_asked = 0;
  unsigned next_check = 0;
};
} // namespace tgm
