#include "legendre/line_system.h"

#include "legendre/eigenbasis.h"
#include "legendre/galerkin.h"
#include "legendre/reduced_block.h"

#include <numeric>

namespace tgm::legendre
{
namespace
{
// The fewest evenly spaced places that hold all that are used.
template <typename Used>
Coupling::Slice slice_of(const Used &is_used)
{
  Coupling::Slice slice{0, 0, 0};
  std::size_t last = 0;
  for (Index k = 0; k < is_used.size(); ++k)
    if (is_used[k])
    {
      last = k;
      slice.first = slice.size++ == 0 ? last : slice.first;
      slice.stride = std::gcd(slice.stride, last - slice.first);
    }
  slice.stride = std::max<std::size_t>(slice.stride, 1);
  slice.size = slice.size == 0 ? 0 : (last - slice.first) / slice.stride + 1;
  return slice;
}

// Sets of unknowns that no entry joins, as even and odd functions are. Each has rising degrees.
template <typename Scalar>
std::vector<Indices> uncoupled_unknowns(const Galerkin<Scalar> &galerkin)
{
  const auto joins = [&](Index i, Index j)
  { return galerkin.mass(i, j) != Scalar(0) || galerkin.stiffness(i, j) != Scalar(0); };
  std::vector<Indices> sets;
  Indices rest(galerkin.degrees.size());
  std::iota(rest.begin(), rest.end(), 0);
  while (!rest.empty())
  {
    Indices set = {rest.back()};
    rest.pop_back();
    for (std::size_t k = 0; k < set.size(); ++k)
    {
      const auto joined =
        std::partition(rest.begin(), rest.end(),
                       [&](Index other) { return !joins(other, set[k]) && !joins(set[k], other); });
      set.insert(set.end(), joined, rest.end());
      rest.erase(joined, rest.end());
    }
    std::sort(set.begin(), set.end(),
              [&](Index i, Index j)
              { return std::pair(galerkin.degrees[i], i) < std::pair(galerkin.degrees[j], j); });
    sets.push_back(set);
  }
  return sets;
}

// Adds matrices to a line's system. Equal ones share their entries.
class CouplingMaker
{
public:
  // Coordinates of the state count from `offset`.
  explicit CouplingMaker(std::size_t offset) : offset(offset) {}

  template <typename Scalar>
  void add(Couplings &couplings, unsigned from, unsigned to, const Dense<Scalar> &matrix)
  {
    const Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> is_used = matrix.array() != Scalar(0);
    Coupling coupling{from,
                      to,
                      slice_of(is_used.colwise().any().eval()),
                      slice_of(is_used.rowwise().any().eval()),
                      {}};
    if (coupling.in.size == 0)
      return;
    const auto places = [](const Coupling::Slice &slice)
    { return Eigen::seqN(slice.first, slice.size, slice.stride); };
    const Dense<Scalar> used = matrix(places(coupling.out), places(coupling.in));
    Coupling::Entries entries;
    for (const Complex entry : used.reshaped())
    {
      entries.real.push_back(entry.real());
      if constexpr (!std::is_same_v<Scalar, double>)
        entries.imaginary.push_back(entry.imag());
    }
    entries.real.shrink_to_fit();
    entries.imaginary.shrink_to_fit();
    const auto equal =
      std::find_if(made.begin(), made.end(),
                   [&](const auto &other) {
                     return other->real == entries.real && other->imaginary == entries.imaginary;
                   });
    coupling.entries =
      equal != made.end()
        ? *equal
        : made.emplace_back(std::make_shared<const Coupling::Entries>(std::move(entries)));
    coupling.in.first += from == Slots::state ? offset : 0;
    coupling.out.first += to == Slots::state ? offset : 0;
    couplings.push_back(coupling);
  }

private:
  std::size_t offset;
  std::vector<std::shared_ptr<const Coupling::Entries>> made;
};

// Adds one set of unknowns to a line's system.
template <typename Scalar>
class BlockBuilder
{
public:
  using Matrix = Dense<Scalar>;

  BlockBuilder(const LineEquation &equation, const Galerkin<Scalar> &galerkin,
               const Indices &unknowns, LineSystem &system)
    : equation(equation), galerkin(galerkin), unknowns(unknowns),
      system(system), slots{galerkin.n_components}, maker(system.size),
      reduced(galerkin.mass(unknowns, unknowns), galerkin.stiffness(unknowns, unknowns),
              galerkin.sizes(components(), unknowns)),
      eigen(reduced.rates, degrees()), basis(product_of(reduced.basis, eigen.vectors)),
      solver(product_of(eigen.inverse, reduced.solver)), unmet_rows(reduced.unmet_rows()),
      places(galerkin.n_components), own_unknowns(galerkin.n_components)
  {
    for (std::size_t k = 0; k < unknowns.size(); ++k)
    {
      const unsigned c = galerkin.component_of[unknowns[k]];
      places[c].push_back(static_cast<Index>(k));
      own_unknowns[c].push_back(unknowns[k] - galerkin.space(c).first);
    }
    if (reduced.has_multipliers())
      mass_of_basis = product_of(reduced.mass, basis);
  }

  void build()
  {
    add_cells();
    note_rates();
    add_to_components(system.expand, Slots::state, basis);
    if (reduced.has_multipliers() || reduced.ignores_constraints)
      add_late(Slots::state, -product_of(reduced.stiffness, basis), eigen.rates,
               reduced.ignores_constraints);
    for (unsigned c = 0; c < galerkin.n_components; ++c)
      if (galerkin.tested_mass(c).size() > 0)
        maker.add(system.project, Slots::component(c), Slots::state,
                  product_of<Scalar>(solver, galerkin.tested_mass(c)(unknowns, Eigen::all)));
    for (unsigned f = 0; f < equation.rows.size(); ++f)
      for (const InputLadder &source : equation.rows[f].sources)
        add_source(source, galerkin.last_component(f));
    for (const auto &drive : galerkin.drives)
      add_wall_value(drive);
    system.has_constraints = system.has_constraints || reduced.n_constraints > 0;
    system.size += basis.cols();

    constexpr double for_any_block = 2e4;
    // In nanoseconds for the cube of the size. A dense block takes some exponentials in each run.
    constexpr double for_eigenvectors = std::is_same_v<Scalar, double> ? 6 : 20;
    constexpr double for_exponentials = 150;
    const bool is_dense = !eigen.sizes.empty() && is_dense_block(eigen.sizes[0]);
    system.set_up_work +=
      for_any_block + std::pow(unknowns.size(), 3) / 4 +
      std::pow(basis.cols(), 3) * (for_eigenvectors + (is_dense ? for_exponentials : 0));
  }

private:
  std::vector<unsigned> components() const
  {
    std::vector<unsigned> all(unknowns.size());
    std::transform(unknowns.begin(), unknowns.end(), all.begin(),
                   [&](Index k) { return galerkin.component_of[k]; });
    return all;
  }

  Indices degrees() const
  {
    Indices all(reduced.ends.size());
    std::transform(reduced.ends.begin(), reduced.ends.end(), all.begin(),
                   [&](Index k) { return galerkin.degrees[unknowns[k]]; });
    return all;
  }

  void add_cells()
  {
    Index first = 0;
    for (const unsigned size : eigen.sizes)
    {
      if (system.cells.empty() || system.cells.back().size != size)
        system.cells.push_back({size, 0, {}});
      LineSystem::Cells &cells = system.cells.back();
      ++cells.count;
      const Matrix cell = eigen.rates.block(first, first, size, size);
      cells.entries.insert(cells.entries.end(), cell.data(), cell.data() + cell.size());
      first += size;
    }
  }

  void note_rates()
  {
    // A double root at zero moves by the root of the rounding error, measured by the slow modes.
    constexpr double zero_share = 1e-6;
    constexpr std::size_t n_slow = 4;
    constexpr double rounding = 1e-9;
    std::vector<double> moduli(eigen.eigenvalues.size());
    std::transform(eigen.eigenvalues.begin(), eigen.eigenvalues.end(), moduli.begin(),
                   [](Complex rate) { return std::abs(rate); });
    std::sort(moduli.begin(), moduli.end());
    if (moduli.empty() || moduli.back() == 0)
      return;
    const double zero = zero_share * moduli[std::min(n_slow, moduli.size()) - 1];
    double growth = 0;
    for (const Complex rate : eigen.eigenvalues)
      growth =
        rate.real() > zero + rounding * std::abs(rate) ? std::max(growth, rate.real()) : growth;
    const double slowest = *std::upper_bound(moduli.begin(), moduli.end(), zero);
    shift = 2 * growth + slowest;
    system.decay = std::max(system.decay, -eigen.eigenvalues.real().mean());
    system.growth = std::max(system.growth, growth);
    system.slowest_rate = std::min(system.slowest_rate, slowest);
  }

  void add_to_components(Couplings &couplings, unsigned from, const Matrix &z,
                         Index n_dropped_degrees = 0)
  {
    for (unsigned c = 0; c < galerkin.n_components; ++c)
      if (const Matrix own = z(places[c], Eigen::all); !vanishes(own))
      {
        Matrix y = product_of<Scalar>(galerkin.space(c).trial(Eigen::all, own_unknowns[c]), own);
        y.bottomRows(n_dropped_degrees).setZero();
        maker.add(couplings, from, Slots::component(c), y);
      }
  }

  // `rest` is what the slot leaves of the rows, before the rate that it gives the state.
  void add_late(unsigned from, const Matrix &rest, const Matrix &rate, bool may_be_unmet)
  {
    // A multiplier's last degrees amplify the truncation error, the more the longer the wave is.
    constexpr Index n_unreliable_degrees = 2;
    if (reduced.has_multipliers())
      add_to_components(system.late, from,
                        reduced.multipliers_for(rest - product_of(mass_of_basis, rate)),
                        n_unreliable_degrees);
    if (may_be_unmet)
      maker.add(
        system.late, from, slots.unmet(),
        product_of<Scalar>(unmet_rows.topRows(std::min(unmet_rows.rows(), galerkin.n)), rest));
  }

  // The input w adds f w to the rows, rate * w to a', and z w to the unknowns.
  void add_input(unsigned input, const Matrix &f, const Matrix &rate, const Matrix &z)
  {
    maker.add(system.drive, slots.input(input), Slots::state, rate);
    add_to_components(system.feed, slots.input(input), z);
    add_late(slots.input(input), f - left_by(z), rate, true);
  }

  Matrix left_by(const Matrix &z) const
  {
    return vanishes(z) ? z : product_of(reduced.stiffness, z);
  }

  void add_source(const InputLadder &source, unsigned row)
  {
    if (places[row].empty())
      return;
    Matrix f = Matrix::Zero(static_cast<Index>(unknowns.size()), galerkin.n);
    f(places[row], Eigen::all) = galerkin.space(row).test(own_unknowns[row], Eigen::all);
    const Matrix z = reduced.particular(f);
    add_input(*source[0], f, product_of<Scalar>(solver, f - left_by(z)), z);
    if (source[1])
      add_late(slots.input(*source[1]), -product_of(reduced.mass, z),
               Matrix::Zero(basis.cols(), z.cols()), false);
  }

  // A smooth value g enters as y = B a + R g, where R solves the steady problem shifted by s. With
  // the part Q of R among the states, a' = A a + Q (s g - g'), which is as smooth as the solution.
  // One that may jump leaves Q g in the state, and drives that by (s - A) Q g.
  void add_wall_value(const typename Galerkin<Scalar>::WallDrive &drive)
  {
    const Matrix by_value = drive.by_value(unknowns, Eigen::all);
    const Matrix by_rate = drive.by_rate(unknowns, Eigen::all);
    Matrix z = reduced.particular(by_value);
    if (drive.is_explicit)
      return add_input(*drive.value[0], by_value, solver * (by_value - left_by(z)), z);
    Matrix steady = reduced.solver * (by_value + shift * by_rate - left_by(z));
    if (!vanishes(steady))
      steady = shifted_factors().solve(steady).eval();
    z += reduced.basis * steady;
    const Matrix part = eigen.inverse * (steady - reduced.solver * by_rate);

    const bool is_lifted = drive.time_order < drive.value.n_smooth;
    if (!is_lifted)
      z -= basis * part;
    add_input(*drive.value[drive.time_order], by_value,
              is_lifted ? Matrix(shift * part) : Matrix(shift * part - eigen.rates * part), z);
    if (const std::optional<unsigned> rate = drive.value[drive.time_order + 1])
      add_input(*rate, by_rate - reduced.mass * z, (is_lifted ? -1. : 0.) * part, 0. * z);
  }

  const Eigen::PartialPivLU<Matrix> &shifted_factors()
  {
    if (!shifted)
      shifted.emplace(shift * Matrix::Identity(basis.cols(), basis.cols()) - reduced.rates);
    return *shifted;
  }

  const LineEquation &equation;
  const Galerkin<Scalar> &galerkin;
  const Indices &unknowns;
  LineSystem &system;
  Slots slots;
  CouplingMaker maker;
  ReducedBlock<Scalar> reduced;
  Eigenbasis<Scalar> eigen;
  // B and S in the eigenvectors.
  Matrix basis, solver, mass_of_basis;
  Matrix unmet_rows;
  // For each component: where its unknowns stand in this set, and among its own.
  std::vector<Indices> places, own_unknowns;
  // Right of all rates, and of the size of the slow ones.
  double shift = 1;
  std::optional<Eigen::PartialPivLU<Matrix>> shifted;
};

template <typename Scalar>
LineSystem make_in(const LineEquation &equation, const TermMatrices &matrices,
                   const Complex *factors)
{
  const Galerkin<Scalar> galerkin(equation, matrices, factors);
  if (!galerkin.mass.allFinite() || !galerkin.stiffness.allFinite())
    throw ProblemError(part::linear_operator, operator_is_not_finite);
  LineSystem system;
  for (const auto &drive : galerkin.drives)
    CouplingMaker(0).add(system.feed,
                         Slots{galerkin.n_components}.input(*drive.value[drive.time_order]),
                         Slots::component(drive.component), drive.lifting);
  for (const Indices &unknowns : uncoupled_unknowns(galerkin))
    BlockBuilder<Scalar>(equation, galerkin, unknowns, system).build();
  return system;
}
} // namespace

std::size_t LineSystem::n_bytes() const
{
  std::set<const Coupling::Entries *> distinct;
  std::size_t bytes = 0;
  for (const Couplings *couplings : {&drive, &expand, &feed, &project, &late})
    for (const Coupling &coupling : *couplings)
      if (distinct.insert(coupling.entries.get()).second)
        bytes +=
          sizeof(double) * (coupling.entries->real.size() + coupling.entries->imaginary.size());
  return bytes;
}

LineSystem make_line_system(const LineEquation &equation, const TermMatrices &matrices,
                            const Complex *factors, bool in_complex)
{
  std::size_t n_factors = 0;
  for (const LineEquation::Row &row : equation.rows)
    n_factors += row.terms.size();
  for (const LineEquation::Condition &condition : equation.conditions)
    n_factors += condition.terms.size();
  const bool is_real =
    !in_complex && matrices.is_real &&
    std::all_of(factors, factors + n_factors, [](Complex factor) { return factor.imag() == 0; });
  return is_real ? make_in<double>(equation, matrices, factors)
                 : make_in<Complex>(equation, matrices, factors);
}
} // namespace tgm::legendre
