#include "integrators/legendre_stepper.h"

namespace tgm
{
LegendreStepper::LegendreStepper(std::unique_ptr<SpectralStepper> of_lines, LegendreMap &map,
                                 unsigned n_components, Communicator ranks)
  : of_lines(std::move(of_lines)), map(map), n_components(n_components), ranks(std::move(ranks))
{
}

// A rough start may miss the condition of a singular end for a while.
Findings LegendreStepper::take_findings(bool is_at_end)
{
  constexpr unsigned longest_gap = 200;
  if (++n_asked >= next_check || is_at_end)
  {
    settle();
    map.check_unmet_rows(time(), of_lines->current()[0]);
    if (is_at_end || n_asked > longest_gap)
      map.check_singular_ends(time(), of_lines->current()[0]);
    next_check = n_asked + std::min(n_asked, longest_gap);
  }
  return map.take_findings();
}

const Spectra &LegendreStepper::current() const
{
  if (!shown)
    shown = {time(), map.components(time(), of_lines->current()[0], false)};
  return shown->spectra;
}

void LegendreStepper::forget()
{
  shown.reset();
  last_read.reset();
}

void LegendreStepper::settle()
{
  std::optional<Spectra> returned = std::exchange(lent, {});
  if (!returned || !ranks.any(*returned != shown->spectra || shown->time != time()))
    return;
  of_lines->state()[0] = map.reduced(time(), std::move(*returned));
  forget();
}

Spectra &LegendreStepper::state()
{
  if (!lent)
    lent = current();
  return *lent;
}

void LegendreStepper::advance(Step step)
{
  settle();
  of_lines->advance(step);
  forget();
}

void LegendreStepper::read(double t, unsigned first, unsigned n, Spectrum *out)
{
  settle();
  if (!last_read || last_read->time != t || last_read->spectra.size() < first + n)
  {
    Spectrum state;
    of_lines->read(t, 0, 1, &state);
    last_read = {t, map.components(t, state, first + n > n_components)};
  }
  std::copy_n(&last_read->spectra[first], n, out);
}

// A state that is lent is that of the new time.
void LegendreStepper::set_time(double time)
{
  of_lines->set_time(time);
  settle();
  forget();
}

void LegendreStepper::exchange(Archive &archive)
{
  settle();
  of_lines->exchange(archive);
  forget();
}

bool LegendreStepper::try_step(Step step, Spectra &next, Spectra &error, double shift)
{
  settle();
  Spectra reached;
  const bool is_finite = of_lines->try_step(step, reached, error, shift);
  error = map.change_of_components(error[0]);
  next = map.components(step.end, reached[0], false);
  next.push_back(std::move(reached[0]));
  return is_finite;
}

void LegendreStepper::accept(Step step, Spectra &next)
{
  lent.reset();
  Spectra reached(1);
  std::swap(reached[0], next.back());
  next.pop_back();
  of_lines->accept(step, reached);
  forget();
  shown = {time(), std::move(next)};
}
} // namespace tgm
