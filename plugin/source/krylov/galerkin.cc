// With y = V a, the projection V'MV a' + V'KV a = V' load is solved exactly. What that leaves of
// the equation, integrated over each interval of the leg, is the residual. Its leading direction
// goes through one cycle and joins V.
//
// The error is measured by a secant: while the residual fell from R' to R, the solution changed by
// d, so about d R / (R' - R) is left. A cycle that cannot reach the smooth modes hides their errors
// from that, and is held to a bound instead.

#include "krylov/galerkin.h"

#include "krylov/modal_flow.h"

#include <Eigen/QR>

namespace tgm::krylov
{
namespace
{
using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
constexpr Eigen::Index n_intervals = ModalFlow::n_intervals;

// The secant spans a fall of the residual by at least this factor, and is multiplied by the next.
constexpr double secant_fall = 4;
constexpr double secant_safety = 2;
// Further below the bound than this factor, the secant counts only if the cycle passes its test.
constexpr double untested_trust = 8;
// The best length of a leg, in shifts. A shift is kept for legs that are within a factor of that.
constexpr double shifts_per_leg = 10;
constexpr double shift_range = 30;
// A leg is cut if its first output lies below this fraction, where the intervals are too coarse.
constexpr double earliest_output = 3. / n_intervals;
// A full basis is compressed to this part of its size. If the residual has not halved since the
// last time, the leg is halved.
constexpr double kept_share = 0.6;
// Compression keeps the directions of so many earlier states, which count this much.
constexpr Eigen::Index n_remembered = 192;
constexpr double weight_of_past = 0.1;
// Where so many vectors do not halve the residual, a transient mostly hides in the first interval.
// So the leg is cut at this fraction.
constexpr unsigned patience = 12;
constexpr double end_of_transient = 0.03;
// A leg that needs more cuts in a row goes to the fallback.
constexpr unsigned most_cuts = 5;
// A start that the basis holds to this relative error lies in it.
constexpr double rounding_of_coordinates = 1e-13;
// Enough for a rough leading singular vector.
constexpr int n_power_iterations = 12;

class Galerkin : public Exponential
{
public:
  Galerkin(Pencil pencil, Cycle cycle, Exponential &fallback, unsigned max_basis_size)
    : space(std::move(pencil)), components(space.pencil().components), cycle(std::move(cycle)),
      fallback(fallback), max_basis_size(max_basis_size)
  {
  }

  double follow(const Leg &leg, Entries &y) override { return follow(leg, y, 0); }

private:
  enum class Outcome
  {
    converged,
    basis_is_full,
    stalled,
    unsuited
  };

  // The projected solution with one basis. Its states are sketched, and weighted by their
  // relevance.
  struct Iterate
  {
    MatrixXd states;
    // For each component.
    ArrayXd residuals;
  };

  double follow(const Leg &leg, Entries &y, unsigned n_cuts)
  {
    if (!has_given_up && !leg.outputs.empty() && leg.outputs[0] < earliest_output)
      return follow_in_two(leg, y, earliest_output, n_cuts);
    if (!has_given_up)
    {
      const Outcome outcome = cross(leg, y);
      if (outcome == Outcome::converged)
        return error;
      if (outcome != Outcome::unsuited && n_cuts < most_cuts)
        return follow_in_two(leg, y, outcome == Outcome::stalled ? end_of_transient : 0.5,
                             n_cuts + 1);
      has_given_up = true;
      space.restrict_to(MatrixXd(space.size(), 0));
    }
    return fallback.follow(leg, y);
  }

  double follow_in_two(const Leg &leg, Entries &y, double cut, unsigned n_cuts)
  {
    const double first = follow(leg.part(0, cut), y, n_cuts);
    return first + follow(leg.part(cut, 1), y, n_cuts);
  }

  // It changes y only if it converges.
  Outcome cross(const Leg &leg, Entries &y)
  {
    if (const double best = galerkin_shift(leg);
        !(tau < shift_range * best && best < shift_range * tau))
      tau = best;
    ModalFlow flow(leg);
    start_from(y);
    take_source(leg);
    const ArrayXd relevance = relevance_of_intervals(leg);
    const ArrayXd least_sizes = least_sizes_for(leg);
    std::vector<Iterate> iterates;
    double least_residual = HUGE_VAL;
    double residual_at_compression = HUGE_VAL;
    for (unsigned n_idle = 0; n_idle < patience; ++n_idle)
    {
      flow.solve(space.mass, space.stiffness, loads, start);
      if (space.size() >= max_basis_size)
      {
        if (std::exchange(residual_at_compression, least_residual) == least_residual &&
            !iterates.empty())
          return Outcome::basis_is_full;
        restrict_to(directions_to_keep(flow.states));
        take_source(leg);
        continue;
      }
      MatrixXd residuals = sketched_loads * flow.factor_integrals -
                           space.sketched_mass * flow.changes -
                           space.sketched_stiffness * flow.integrals;
      const ArrayXd sizes = least_sizes.max(space.norms(space.sketched * flow.states.rightCols(1)));
      error = error_bound(residuals, sizes, flow);
      residuals *= relevance.matrix().asDiagonal();
      iterates.push_back({space.sketched * flow.states * relevance.matrix().asDiagonal(),
                          space.norms(residuals).matrix().rowwise().norm()});
      weigh(residuals, flow);
      trust(secant_error(iterates, sizes), leg.tolerance, sizes);
      const bool is_met = error <= leg.tolerance;
      if (is_met || !extend(leg, flow, residuals, relevance))
        return (is_met || is_exhausted()) && !has_faint_component(sizes, leg.tolerance)
                 ? finish(leg, flow, y)
                 : Outcome::unsuited;
      if (residuals.norm() < least_residual / 2)
      {
        least_residual = residuals.norm();
        n_idle = 0;
      }
    }
    return Outcome::stalled;
  }

  bool is_exhausted() const { return double(space.size()) >= components.n_free_entries(); }

  // The projection's rounding goes with the largest component in the norm of M.
  static bool has_faint_component(const ArrayXd &sizes, double tolerance)
  {
    const double least = sizes.maxCoeff() * std::min(rounding_of_coordinates / tolerance, 1e-2);
    return (sizes > 0 && sizes < least).any();
  }

  void start_from(const Entries &y)
  {
    if (!components.communicator().any(y != last_result || space.size() == 0))
      return;
    last_result.clear();
    start = space.coordinates_of(y);
    if (space.size() >= max_basis_size - 1)
      restrict_to(directions_to_keep(MatrixXd(space.size(), 0)));
    Entries rest = space.combine(-start);
    add_scaled(rest, 1, y);
    const Entries left = components.norms(rest);
    const Entries sizes = components.norms(y);
    const auto is_rounding = [](double a, double b) { return a <= rounding_of_coordinates * b; };
    if (!std::equal(left.begin(), left.end(), sizes.begin(), is_rounding) && space.add(rest))
      start = space.coordinates_of(y);
    fallback.work.n_substeps += space.size() <= 1 ? 1 : 0;
  }

  void take_source(const Leg &leg)
  {
    const auto n_terms = static_cast<Eigen::Index>(leg.source.terms.size());
    loads.resize(space.size(), n_terms);
    sketched_loads.resize(space.sketched.rows(), n_terms);
    for (Eigen::Index k = 0; k < n_terms; ++k)
    {
      loads.col(k) = space.project(*leg.source.terms[k].shape);
      sketched_loads.col(k) = space.sketch_load(*leg.source.terms[k].shape);
    }
    if (!sketched_loads.allFinite())
      throw NotFinite();
  }

  // What the basis misses is stiff, so an early error has partly decayed by the first output.
  static ArrayXd relevance_of_intervals(const Leg &leg)
  {
    const double first_output = leg.outputs.empty() ? 1 : leg.outputs[0];
    return (ArrayXd::LinSpaced(n_intervals, 1. / n_intervals, 1) / first_output).min(1);
  }

  // Errors are relative to at least these norms of the components' sketches.
  ArrayXd least_sizes_for(const Leg &leg) const
  {
    const Entries given = leg.least_sizes(components, space.pencil().masses);
    const ArrayXd sizes = ArrayXd::Map(given.data(), components.n_components());
    return (std::sqrt(components.n_free_entries()) * sizes)
      .max(deepest_decay * space.norms(space.sketched * start));
  }

  static double worst_ratio(const ArrayXd &errors, const ArrayXd &sizes)
  {
    return (errors > 0).select(errors / sizes, 0).maxCoeff();
  }

  // As if nothing damped the residual. It lets a basis that still serves pass without a cycle.
  double error_bound(const MatrixXd &residuals, const ArrayXd &sizes, const ModalFlow &flow) const
  {
    const VectorXd end = flow.states.rightCols(1);
    const ArrayXd loads_per_state =
      space.norms(space.sketched_mass * end) / space.norms(space.sketched * end);
    return worst_ratio(space.norms(residuals).rowwise().sum(),
                       loads_per_state.isFinite().select(loads_per_state * sizes, 0));
  }

  // Each component counts against the terms in its own rows.
  void weigh(MatrixXd &residuals, const ModalFlow &flow) const
  {
    if (components.n_components() == 1)
      return;
    const ArrayXd terms = (space.norms(sketched_loads * flow.factor_integrals) +
                           space.norms(space.sketched_mass * flow.changes) +
                           space.norms(space.sketched_stiffness * flow.integrals))
                            .rowwise()
                            .maxCoeff();
    space.rescale(residuals, (terms > 0).select(terms.inverse(), 0));
  }

  double secant_error(const std::vector<Iterate> &iterates, const ArrayXd &sizes) const
  {
    const Iterate &now = iterates.back();
    ArrayXd errors = ArrayXd::Zero(sizes.size());
    for (Eigen::Index c = 0; c < errors.size(); ++c)
    {
      const double residual = now.residuals[c];
      if (residual == 0)
        continue;
      const auto before = std::find_if(iterates.rbegin(), iterates.rend(),
                                       [&](const Iterate &iterate)
                                       { return iterate.residuals[c] > secant_fall * residual; });
      // An empty basis gives no solution to compare with.
      if (before == iterates.rend() || before->states.isZero(0))
        return HUGE_VAL;
      errors[c] = space.norms(now.states - before->states).row(c).maxCoeff() * residual /
                  (before->residuals[c] - residual);
    }
    return secant_safety * worst_ratio(errors, sizes);
  }

  // Lowers the error from its bound to the secant, as far as that can be trusted.
  void trust(double secant, double tolerance, const ArrayXd &sizes)
  {
    const double cautious = std::max(secant, error / untested_trust);
    const bool is_trusted = cautious > tolerance && secant <= tolerance &&
                            cycle.reaches_smooth_modes({sizes.begin(), sizes.end()});
    error = std::min(error, is_trusted ? secant : cautious);
  }

  bool extend(const Leg &leg, const ModalFlow &flow, const MatrixXd &residuals,
              const ArrayXd &relevance)
  {
    const MatrixXd gram = MatrixXd(residuals.transpose()) * residuals / residuals.squaredNorm();
    Eigen::Index largest = 0;
    gram.diagonal().maxCoeff(&largest);
    VectorXd profile = gram.col(largest);
    for (int k = 0; k < n_power_iterations; ++k)
      profile = (gram * profile).normalized();
    profile.array() *= relevance;

    Entries residual = space.load_of(-flow.changes * profile, -flow.integrals * profile);
    const VectorXd factors = flow.factor_integrals * profile;
    for (Eigen::Index k = 0; k < factors.size(); ++k)
      add_scaled(residual, factors[k], *leg.source.terms[k].shape);
    Entries vector;
    cycle.apply(tau, residual, vector);
    ++fallback.work.n_iterations;
    const Eigen::Index m = space.size();
    if (!space.add(std::move(vector)))
      return false;
    start.conservativeResizeLike(VectorXd::Zero(m + 1));
    loads.conservativeResize(m + 1, Eigen::NoChange);
    for (Eigen::Index k = 0; k < loads.cols(); ++k)
      loads(m, k) = space.project(*leg.source.terms[k].shape, m)[0];
    return true;
  }

  // Coordinates that are orthonormal in M: the start, and then what these and the past states need
  // most.
  MatrixXd directions_to_keep(const MatrixXd &states) const
  {
    const Eigen::Index m = space.size();
    MatrixXd all = MatrixXd::Zero(m, 1 + states.cols() + past.cols());
    all.col(0) = start;
    all.middleCols(1, states.cols()) = states;
    all.topRightCorner(past.rows(), past.cols()) = past;
    const MatrixXd root = space.mass.llt().matrixU();
    all = root * all;
    for (Eigen::Index k = 0; k < all.cols(); ++k)
      all.col(k) = all.col(k).normalized() * (k == 0 ? 2 : k <= states.cols() ? 1 : weight_of_past);
    const auto n_kept = std::min(all.cols(), static_cast<Eigen::Index>(kept_share * double(m)));
    const MatrixXd orthogonal = all.colPivHouseholderQr().householderQ();
    return root.triangularView<Eigen::Upper>().solve(orthogonal.leftCols(n_kept));
  }

  void restrict_to(const MatrixXd &directions)
  {
    const MatrixXd to_new = MatrixXd(directions.transpose()) * space.mass;
    space.restrict_to(directions);
    start = to_new * start;
    past = MatrixXd(to_new.leftCols(past.rows())) * past;
    ++fallback.work.n_substeps;
  }

  Outcome finish(const Leg &leg, const ModalFlow &flow, Entries &y)
  {
    error = std::min(error, leg.tolerance);
    for (std::size_t k = 0; k < leg.outputs.size(); ++k)
      leg.observe(k, space.combine(flow.at(leg.outputs[k])));
    start = flow.states.rightCols(1);
    last_result = y = space.combine(start);

    const Eigen::Index n_old = std::min(past.cols(), n_remembered - n_intervals);
    MatrixXd remembered = MatrixXd::Zero(space.size(), n_intervals + n_old);
    remembered.leftCols(n_intervals) = flow.states;
    remembered.topRightCorner(past.rows(), n_old) = past.leftCols(n_old);
    past = std::move(remembered);
    return Outcome::converged;
  }

  Subspace space;
  const Components &components;
  Cycle cycle;
  Exponential &fallback;
  Eigen::Index max_basis_size;

  double tau = 0;
  bool has_given_up = false;
  // The last result, and the coordinates of it and of earlier states.
  Entries last_result;
  VectorXd start;
  MatrixXd past;

  // Of this leg: the source's shapes, projected and sketched, and the latest estimate.
  MatrixXd loads, sketched_loads;
  double error = 0;
};
} // namespace

double galerkin_shift(const Leg &leg)
{
  return leg.size / shifts_per_leg;
}

std::unique_ptr<Exponential> make_galerkin(Pencil pencil, Cycle cycle, Exponential &fallback,
                                           unsigned max_basis_size)
{
  return std::make_unique<Galerkin>(std::move(pencil), std::move(cycle), fallback, max_basis_size);
}
} // namespace tgm::krylov
