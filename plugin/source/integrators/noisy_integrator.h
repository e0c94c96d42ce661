#pragma once

#include "green/integrator.h"
#include "integrators/noise_terms.h"

namespace tgm
{
// Adds what the noise does to the steps of another integrator.
class NoisyIntegrator final : public SpectralIntegrator
{
public:
  // `step` is the one within which it is asked to go. It and the system must outlive this.
  NoisyIntegrator(std::unique_ptr<SpectralIntegrator> drift, const System &system, bool truncates,
                  const NumberedStep &step)
    : drift(std::move(drift)), terms_(system, truncates), step(step)
  {
  }

  const NoiseTerms &terms() const { return terms_; }

  // take() advances the other integrator to this time.
  void advance_by(double end, const std::function<void()> &take)
  {
    gained_until.reset();
    const NoiseTerms::Gain added = terms_.gain(step, time(), end, needed_state(), false);
    add_to_state(added.before);
    take();
    add_to_state(added.after);
  }

  double time() const override { return drift->time(); }
  void advance(Step part) override
  {
    advance_by(part.end, [&] { drift->advance(part); });
  }
  bool is_finite() const override { return drift->is_finite(); }
  std::optional<unsigned> failed_input() const override { return drift->failed_input(); }
  void exchange(Archive &archive) override { drift->exchange(archive); }
  void set_time(double time) override
  {
    gained_until.reset();
    drift->set_time(time);
  }

  void read(double t, unsigned first, unsigned n, Spectrum *out) override
  {
    drift->read(t, first, n, out);
    for (unsigned c = 0; c < n && t > time(); ++c)
      add(gain_until(t)[first + c], out[c]);
  }

  Spectra &state() override
  {
    gained_until.reset();
    return drift->state();
  }

private:
  static void add(const Spectrum &term, Spectrum &sum)
  {
    for (std::size_t k = 0; k < term.size(); ++k)
      sum[k] += term[k];
  }

  void add_to_state(const Spectra &terms)
  {
    for (std::size_t c = 0; c < terms.size(); ++c)
      if (!terms[c].empty())
        add(terms[c], drift->state()[c]);
  }

  const Spectra &needed_state() { return terms_.hold_fields() ? drift->state() : no_state; }

  const Spectra &gain_until(double t)
  {
    if (gained_until != t)
      gained = terms_.gain(step, time(), t, needed_state(), true).after;
    gained_until = t;
    return gained;
  }

  std::unique_ptr<SpectralIntegrator> drift;
  NoiseTerms terms_;
  const NumberedStep &step;
  std::optional<double> gained_until;
  Spectra gained, no_state;
};
} // namespace tgm
