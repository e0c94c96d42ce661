// Shift-and-invert Arnoldi: a basis for W = (1 - tau J)^-1, on which exp(tJ) is a function g(W).
//
// With W V = V H + v e', the approximation V g(H) e_1 misses the component of v at an eigenvalue w
// by the last entry of g([H 0; e' w]) e_1. That entry for w = 0 times v is added, which makes the
// step exact for infinitely stiff modes, and fills in entries that have no mass. The entries for a
// few other w then measure the error. It is nearly a bound where the spectrum is real.

#include "green/small_matrix.h"
#include "krylov/augmented.h"
#include "krylov/legendre.h"
#include "krylov/projected_flow.h"
#include "krylov/resolvent_balance.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm::krylov
{
namespace
{
constexpr std::array<double, 6> trial_eigenvalues = {0, 0.03, 0.15, 0.45, 0.8, 1};

// The best span for a basis, and the range in which a shift is kept, in units of that shift.
constexpr double best_span = 20;
constexpr double shortest_span = 6;
constexpr double longest_span = 90;
// A basis of this size that is still far from its goal stops short of it.
constexpr std::size_t usual_size = 28;

class Rational : public Exponential
{
public:
  Rational(Resolvent &resolvent, unsigned max_basis_size)
    : resolvent(resolvent), components(resolvent.components()),
      max_basis_size(std::min(max_basis_size, 64U))
  {
  }

  double follow(const Leg &given_leg, Entries &y) override
  {
    leg = &given_leg;
    next_output = 0;
    double error = 0;
    for (start = 0; start < 1; ++work.n_substeps)
    {
      const double h = std::abs(leg->size);
      double span = (1 - start) / std::ceil((1 - start) * h / std::min(longest_time, 2 * h));
      choose_shift(span);
      const Trial taken = substep(span, y);
      error += taken.error;
      start = taken.span >= (1 - start) * (1 - 1e-14) ? 1 : start + taken.span;
    }
    return error;
  }

private:
  struct Trial
  {
    double span = 0;
    // At the outputs inside the span, and at its end: the coefficients of the basis and of next().
    std::vector<Entries> solutions = {};
    // Relative to the first vector, for next() as it is.
    double defect = 0;
    double error = 0;
  };

  void choose_shift(double span)
  {
    const double time = span * std::abs(leg->size);
    // Another method may have set up a shift that serves.
    if (const double given = resolvent.shift(); tau == 0 && given * leg->size > 0 &&
                                                time > shortest_span * std::abs(given) &&
                                                time < longest_span * std::abs(given))
      set_shift(std::abs(given));
    const double ratio = time / std::abs(tau);
    // Smooth solutions do not mind a shift that is too long.
    n_awkward = ratio < shortest_span && last_size > 10 ? n_awkward + 1 : 0;
    if (tau * leg->size <= 0 || ratio > longest_span || n_awkward > 3 ||
        (ratio < shortest_span && magnifies_source(span)))
      set_shift(time / (next_output < leg->outputs.size() ? 1.5 * best_span : best_span));
  }

  // A solve takes the source's k-th derivative times tau^k. Where that is far larger than the
  // source, it must cancel later, and the projection no longer shows its error.
  bool magnifies_source(double span) const
  {
    const double gamma = tau / leg->size;
    double plain = 0;
    double magnified = 0;
    for (const auto &[shape, factor] : leg->source.terms)
    {
      const double norm = components.norm(*shape);
      plain += norm * length(factor);
      for (Entries term = factor; length(term) > 0;
           rescale(term = legendre::derivative(term), gamma))
        magnified += norm * length(term);
    }
    const auto degree = static_cast<double>(leg->source.n_coefficients()) - 1;
    return magnified > 10 * plain || (degree > 0 && std::pow(10 * gamma / span, degree) > 1e4);
  }

  void set_shift(double size)
  {
    if (!(size > 1e-15 * std::abs(leg->size)))
      throw RunError("The rational method makes no progress.");
    tau = std::copysign(size, leg->size);
    ++work.n_shifts;
    n_awkward = 0;
    load_gains.clear();
    balance.emplace(resolvent, tau);
    weights = balance->weights(balance->scales());
    has_own_units = false;
  }

  // Gives faint components units of their own, so that the basis serves them too. Their sizes may
  // come from the source, which takes a solve to tell.
  void weigh_components(const Entries &y, double time)
  {
    if (components.n_components() == 1)
      return;
    Entries sizes = leg->least_sizes(components, balance->masses());
    raise_to(sizes, components.norms(y, balance->masses()));
    const bool may_be_faint = balance->gains().has_faint(balance->scales(), sizes, 1);
    if (const Entries source = may_be_faint ? leg->source.typical() : Entries(); !source.empty())
    {
      Entries response;
      resolvent.resolve(tau, Entries(y.size(), 0.), source, response);
      add_scaled(sizes, time / std::abs(tau), components.norms(response, balance->masses()));
    }
    const Entries units = balance->gains().own_units(balance->scales(), sizes, 1);
    const bool had_own_units = std::exchange(has_own_units, units != balance->scales());
    if (had_own_units || has_own_units)
    {
      weights = balance->weights(units);
      load_gains.clear();
    }
  }

  // About the most that the source adds to the state in a unit of time. A solve tells, for each of
  // the first shapes. Later ones are taken to be like those.
  double source_rate()
  {
    const auto &terms = leg->source.terms;
    double size = 0;
    Entries response;
    for (std::size_t k = 0; k < terms.size(); ++k)
    {
      const double norm = components.norm(*terms[k].shape);
      for (const double coefficient : terms[k].factor)
        size += norm * std::abs(coefficient);
      if (k < 2 && k >= load_gains.size() && std::isnormal(norm))
      {
        resolvent.resolve(tau, Entries(components.n_entries(), 0.), *terms[k].shape, response);
        load_gains.push_back(components.norm(response, weights) / std::abs(tau) / norm);
      }
    }
    return load_gains.empty() ? 0 : size * *std::max_element(load_gains.begin(), load_gains.end());
  }

  // Advances y by at most `span`. If the shift had to change, that may be by nothing.
  Trial substep(double span, Entries &y)
  {
    const double h = std::abs(leg->size);
    const double gamma = tau / leg->size;
    weigh_components(y, h * span);
    // Loads do not count by the weights of the state.
    AugmentedSpace space(components, weights, *leg, y, false);
    // A load on entries without mass may move no others.
    const double effect = source_rate() * h * span;
    space.weigh_source(effect > 0 ? effect : std::max(space.size(), 1e-100),
                       [&](unsigned) { return 2 * std::min(gamma, span / best_span); });
    first_norm = basis.start(space, std::move(y), space.jet_at(start), max_basis_size);
    if (first_norm == 0)
      return finish({span, std::vector<Entries>(times_within(span).size())}, y);

    // Each look at the error costs about as much as a solve on a small mesh.
    std::size_t target = std::clamp<std::size_t>(last_size, 5, usual_size) - 2;
    fastest = 0;
    for (;;)
    {
      while (basis.size() < target && !basis.is_complete())
        extend(space, gamma);
      const bool is_last = basis.size() == max_basis_size || basis.is_complete();
      Trial trial = attempt(space, span, y);
      if (is_met(trial))
      {
        last_size = basis.size();
        longest_time *= last_size < usual_size - 4 ? 1.5 : 1;
        return finish(trial, y);
      }
      const double excess = trial.error / leg->tolerance;
      if (is_last || (basis.size() == usual_size && !(excess < 1e3)))
        if (Trial shorter = stop_short(space, span, is_last, y); shorter.span > 0 || is_last)
          return shorter;
      // A solve seldom gains more than a digit.
      target = basis.size() +
               static_cast<std::size_t>(excess < 1e30 ? std::clamp(std::log10(excess), 1., 5.) : 1);
      target = std::min<std::size_t>(
        {target, max_basis_size, basis.size() < usual_size ? usual_size : target});
    }
  }

  void extend(const AugmentedSpace &space, double gamma)
  {
    ++work.n_iterations;
    basis.extend(
      [&](const Augmented &v, Augmented &result)
      {
        space.resolve(gamma, result.jet = v.jet);
        load.clear();
        space.add_source(1, result.jet, load);
        resolvent.resolve(tau, v.entries, load, result.entries);
      });
  }

  // Takes the longest shorter span that the basis can follow, and suits the shift to it. A basis
  // that may still grow takes none below the shift's range.
  Trial stop_short(AugmentedSpace &space, double span, bool is_last, Entries &y)
  {
    const double h = std::abs(leg->size);
    const double least = std::abs(tau) / h * (is_last ? 1 : shortest_span);
    for (double shorter = 0.7 * span; shorter >= least; shorter *= 0.7)
      if (const Trial trial = attempt(space, shorter, y); is_met(trial))
      {
        last_size = basis.size();
        longest_time = 1.5 * shorter * h;
        Trial taken = finish(trial, y);
        if (shorter * h < 2 * shortest_span * std::abs(tau) && start + 3 * shorter < 1)
          set_shift(shorter * h / best_span);
        return taken;
      }
    if (!is_last)
      return {};
    basis.combine({first_norm}, y);
    const double first_time = h * times_within(span)[0];
    set_shift(std::min(std::abs(tau) / 4, std::max(first_time / best_span, std::abs(tau) / 1e3)));
    longest_time = 2 * best_span * std::abs(tau);
    return {};
  }

  // From the start of the substep: the outputs, and the end.
  Entries times_within(double span) const
  {
    Entries times;
    for (std::size_t k = next_output; k < leg->outputs.size() && leg->outputs[k] <= start + span;
         ++k)
      times.push_back(leg->outputs[k] - start);
    times.push_back(span);
    return times;
  }

  bool is_met(const Trial &trial) const
  {
    return 2 * trial.error <= leg->tolerance * std::max(trial.span, 0.1) || trial.defect <= 2e-15;
  }

  // Each test is dearer than the one before it. Only the last leaves all solutions.
  Trial attempt(AugmentedSpace &space, double span, Entries &y)
  {
    Trial trial = solve(space, {span});
    if (!is_met(trial))
      return trial;
    basis.combine(trial.solutions.back(), y);
    space.settle(y);
    trial.error = trial.defect * first_norm * space.harm(basis.next());
    if (!is_met(trial))
      return trial;
    const double assumed = fastest;
    const bool oscillates = study_spectrum();
    if (const Entries times = times_within(span);
        times.size() > 1 || fastest * span > std::max(assumed * span, 8.))
      trial = solve(space, times);
    if (oscillates && !balance->is_singular() && !basis.is_complete())
    {
      // The projection damps the fast waves that it has not resolved.
      trial.defect = std::max(trial.defect, 3 * error_on_waves(trial));
      trial.error = trial.defect * first_norm * space.harm(basis.next());
    }
    return trial;
  }

  Trial solve(const AugmentedSpace &space, const Entries &times) const
  {
    const std::size_t m = basis.size();
    const std::size_t n = m + trial_eigenvalues.size();
    Entries e = hessenberg(basis.columns, n);
    for (std::size_t row = m; row < n; ++row)
    {
      e[(m - 1) * n + row] = basis.columns.back().back();
      e[row * n + row] = trial_eigenvalues[row - m];
    }
    Entries a = e;
    for (std::size_t row = 0; row < n; ++row)
      a[row * n + row] -= 1;
    rescale(a, leg->size / tau);

    Trial trial{times.back(), solve_projected(e, a, times, fastest)};
    for (Entries &u : trial.solutions)
    {
      // A projection may have a mode that grows past all bounds. The next one seldom has.
      const bool is_finite = std::isfinite(length(u));
      for (std::size_t row = m + 1; row < n; ++row)
        trial.defect = std::max(trial.defect, !is_finite            ? HUGE_VAL
                                              : basis.is_complete() ? 0
                                                                    : std::abs(u[row] - u[m]));
      u.resize(m + 1);
      rescale(u, first_norm);
    }
    trial.error = trial.defect * first_norm * space.harm(basis.next());
    return trial;
  }

  // Finds `fastest` and the frequencies, and returns whether the fastest modes seem not to be
  // damped.
  bool study_spectrum()
  {
    const std::size_t m = basis.size();
    const Entries real = hessenberg(basis.columns, m);
    std::vector<Complex> ritz =
      eigenvalues(m, std::vector<Complex>(real.begin(), real.end()).data());
    std::sort(ritz.begin(), ritz.end(),
              [](Complex a, Complex b) { return std::norm(a) < std::norm(b); });
    bool oscillates = resolvent.oscillates();
    found_frequencies.clear();
    for (std::size_t k = 0; k < m; ++k)
      if (std::abs(ritz[k]) > 1e-10)
      {
        const Complex rate = (1. - 1. / ritz[k]) * leg->size / tau;
        if (rate.imag() > 0)
          found_frequencies.push_back(rate.imag() * tau / leg->size);
        const bool turns = std::abs(rate.imag()) > 2 * std::abs(rate.real());
        oscillates = oscillates || (k < 3 && std::abs(ritz[k]) < 0.35 && turns);
        fastest = std::max(fastest, turns || rate.real() > 0 ? std::abs(rate) : 0);
      }
    return oscillates;
  }

  // The largest error that an undamped mode can have. The basis is p_j(W) v for orthonormal
  // polynomials p_j, so v holds at most 1 / |p(w)| of a mode with the eigenvalue w.
  double error_on_waves(const Trial &trial) const
  {
    const Entries &u = trial.solutions.back();
    double worst = 0;
    std::vector<Complex> p;
    // The bound has narrow peaks at the projection's own frequencies.
    const double time = trial.span * leg->size / tau;
    Entries frequencies = {1e12};
    for (int k = -15; k <= 45; ++k)
      frequencies.push_back(std::pow(1.16, k));
    for (const double found : found_frequencies)
      frequencies.insert(frequencies.end(), {found - 1.5 / time, found, found + 1.5 / time});
    for (const double frequency : frequencies)
    {
      const Complex rate(0, frequency);
      p.assign(1, 1.);
      Complex approximation = u[0];
      double square = 1;
      for (const Entries &column : basis.columns)
      {
        Complex next = p.back() / (1. - rate);
        for (std::size_t j = 0; j < p.size(); ++j)
          next -= column[j] * p[j];
        p.push_back(next /= column.back());
        approximation += u[p.size() - 1] * next;
        square += std::norm(next);
      }
      const Complex exact = std::exp(rate * time);
      worst = std::max(worst, std::abs(exact - approximation / first_norm) / std::sqrt(square));
    }
    return worst;
  }

  Trial finish(Trial trial, Entries &y)
  {
    for (std::size_t k = 0; k < trial.solutions.size(); ++k)
    {
      basis.combine(trial.solutions[k], y);
      if (k + 1 < trial.solutions.size())
        leg->observe(next_output++, y);
    }
    return trial;
  }

  Resolvent &resolvent;
  const Components &components;
  std::size_t max_basis_size;
  ArnoldiBasis basis;
  Entries load;

  double tau = 0;
  std::optional<ResolventBalance> balance;
  Entries weights, load_gains;
  bool has_own_units = false;
  // Bases in a row whose span was short for the shift.
  unsigned n_awkward = 0;
  std::size_t last_size = 0;
  // That a basis is asked to cover, once one has fallen short.
  double longest_time = HUGE_VAL;

  const Leg *leg = nullptr;
  std::size_t next_output = 0;
  double start = 0;
  double first_norm = 0;
  // The fastest rate in the projection that does not just decay, in units of the leg.
  double fastest = 0;
  // Those of the projection, times tau.
  Entries found_frequencies;
};
} // namespace

std::unique_ptr<Exponential> make_rational(Resolvent &resolvent, unsigned max_basis_size)
{
  return std::make_unique<Rational>(resolvent, max_basis_size);
}
} // namespace tgm::krylov
