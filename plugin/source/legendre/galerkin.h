#pragma once

#include "base/text.h"
#include "legendre/null_space.h"
#include "legendre/term_matrices.h"

#include <set>

namespace tgm::legendre
{
// One line's equations M y' + K y = s, where y has the coefficients of one component after another.
//
// Each component is restricted to the polynomials that meet its own conditions, y = trial z, and
// its row is tested with the same. So no row is dropped, and what conserves energy still does.
template <typename Scalar>
class Galerkin
{
public:
  using Matrix = Dense<Scalar>;

  // The factors are LineFactors::values. Throws ProblemError.
  Galerkin(const LineEquation &equation, const TermMatrices &matrices, const Complex *factors)
    : n(matrices.n), n_components(equation.fields.n_components() + equation.fields.n_constrained()),
      equation(equation), matrices(matrices), factors(factors), spaces(n_components),
      plain(n_components)
  {
    for (std::vector<Matrix> &of_rows : parts)
      of_rows.resize(std::size_t(n_components) * n_components);
    add_rows();
    sort_conditions();
    for (unsigned c = 0; c < n_components; ++c)
      restrict_to_conditions(c);
    // A flux takes its row before a value does.
    std::stable_sort(weak.begin(), weak.end(),
                     [](const ValuedCondition &a, const ValuedCondition &b)
                     { return a.order() > b.order(); });
    for (const ValuedCondition &condition : weak)
      replace_boundary_term(condition);
    equilibrate();
    project();
  }

  // The component whose row is the field's equation.
  unsigned last_component(unsigned f) const
  {
    return equation.fields[f].component + std::max(equation.fields[f].order, 1U) - 1;
  }

  // A wall's value g adds lifting * g to y, and by_value * g + by_rate * g' to the tested rows.
  struct WallDrive
  {
    InputLadder value;
    unsigned time_order; // of g, in the ladder
    unsigned component;
    Matrix lifting; // of that component
    Matrix by_value = {}, by_rate = {};
    bool is_explicit = false;
  };

  // The unknowns of one component.
  struct Space
  {
    Index first = 0;
    Matrix trial, test; // the latter as rows
  };

  const Index n;
  const unsigned n_components;
  std::vector<Index> degrees; // of each unknown
  Matrix mass, stiffness;
  // For each component's rows and each unknown, the size of the terms of K, before they are tested.
  Dense<double> sizes;
  std::vector<unsigned> component_of; // each unknown
  std::vector<WallDrive> drives;

  const Space &space(unsigned c) const { return spaces[c]; }
  // test * M, for the coefficients of one component. Empty if it is zero.
  const Matrix &tested_mass(unsigned c) const { return tested_masses[c]; }

private:
  enum Part
  {
    of_rates,
    of_values
  };
  struct ValuedCondition
  {
    const LineEquation::Condition *written;
    const Complex *factors;
    unsigned time_order = 0; // by which it has been differentiated

    unsigned order() const
    {
      unsigned highest = 0;
      for (const LineTerm &term : written->terms)
        highest = std::max(highest, term.order);
      return highest;
    }
  };

  // Lower time derivatives are components, and the highest is the rate of the last.
  std::pair<Part, unsigned> place_of(const LineTerm &term) const
  {
    const Field &field = equation.fields[term.field];
    if (term.time_order > 0 && term.time_order == field.order)
      return {of_rates, field.component + field.order - 1};
    return {of_values, field.component + term.time_order};
  }

  Matrix &block(Part part, unsigned row, unsigned column)
  {
    return parts[part][row * n_components + column];
  }

  void add(std::pair<Part, unsigned> place, unsigned row, const Matrix &matrix)
  {
    Matrix &sum = block(place.first, row, place.second);
    if (sum.size() == 0)
      sum = matrix;
    else
      sum += matrix;
  }

  void add_rows()
  {
    for (unsigned f = 0; f < equation.fields.size(); ++f)
    {
      for (unsigned c = equation.fields[f].component; c < last_component(f); ++c)
      {
        add({of_rates, c}, c, Matrix::Identity(n, n));
        add({of_values, c + 1}, c, -Matrix::Identity(n, n));
      }
      row_factors.push_back(factors);
      for (std::size_t t = 0; t < equation.rows[f].terms.size(); ++t)
      {
        const Complex factor = *factors++;
        const TermMatrices::Term &term = matrices.terms[f][t];
        if (factor != 0.)
          add(place_of(equation.rows[f].terms[t]), last_component(f),
              as_scalar<Scalar>(factor) * term.real);
        if (factor != 0. && term.imaginary.size() > 0)
          add(place_of(equation.rows[f].terms[t]), last_component(f),
              as_scalar<Scalar>(factor * Complex(0, 1)) * term.imaginary);
      }
    }
  }

  // A condition on one component holds for its time derivatives too.
  void sort_conditions()
  {
    for (const LineEquation::Condition &condition : equation.conditions)
    {
      const LineTerms &terms = condition.terms;
      const std::pair<Part, unsigned> place = place_of(terms[0]);
      const auto is_elsewhere = [&](const LineTerm &term) { return place_of(term) != place; };
      if (place.first == of_rates || condition.is_explicit ||
          std::any_of(terms.begin(), terms.end(), is_elsewhere))
        weak.push_back({&condition, factors});
      else
        for (unsigned c = place.second; c <= last_component(terms[0].field); ++c)
          plain[c].push_back({&condition, factors, c - place.second});
      factors += terms.size();
    }
  }

  [[noreturn]] static void refuse(const ValuedCondition &condition, const std::string &cause)
  {
    throw ProblemError(part::walls[condition.written->wall.number()],
                       quote(condition.written->text) + cause);
  }

  Matrix trace_of(const ValuedCondition &condition, std::size_t t) const
  {
    return as_scalar<Scalar>(condition.factors[t]) *
           matrices.trace(condition.written->wall.is_upper, condition.written->terms[t].order);
  }

  // Sums and differences of like conditions on the two walls show even and odd functions apart.
  static Matrix with_parity(Matrix rows)
  {
    for (Index a = 0; a < rows.rows(); ++a)
      for (Index b = a + 1; b < rows.rows(); ++b)
        if (rows.row(a).cwiseAbs() == rows.row(b).cwiseAbs())
        {
          const Matrix sum = rows.row(a) + rows.row(b);
          rows.row(b) -= rows.row(a);
          rows.row(a) = sum;
        }
    return rows;
  }

  void restrict_to_conditions(unsigned c)
  {
    const auto n_conditions = static_cast<Index>(plain[c].size());
    Matrix rows = Matrix::Zero(n_conditions, n);
    for (Index k = 0; k < n_conditions; ++k)
      for (std::size_t t = 0; t < plain[c][k].written->terms.size(); ++t)
        rows.row(k) += trace_of(plain[c][k], t);
    const Matrix paired = with_parity(rows);
    const NullSpace<Scalar> null = nested_null_space<Scalar>(paired, paired.cwiseAbs());
    if (null.basis.cols() == 0)
      throw ProblemError(part::points,
                         "The Legendre axis needs more points than a field has conditions.");
    if (null.basis.cols() != n - n_conditions)
      refuse(
        plain[c].back(),
        " repeats or contradicts the other conditions of its field, or says nothing in some mode.");
    spaces[c] = {static_cast<Index>(degrees.size()), null.basis, null.basis.adjoint()};
    degrees.insert(degrees.end(), null.ends.begin(), null.ends.end());
    component_of.resize(degrees.size(), c);
    if (n_conditions == 0)
      return;

    // The liftings have few more degrees than the conditions need.
    Index k = 0;
    while (k < null.basis.cols() && null.ends[k] - k < n_conditions)
      ++k;
    const Index n_low = std::min(k + n_conditions + 2, n);
    const Eigen::VectorXd norms = rows.leftCols(n_low).rowwise().norm().cwiseInverse();
    const Matrix inverse = Matrix(norms.asDiagonal() * rows.leftCols(n_low))
                             .completeOrthogonalDecomposition()
                             .pseudoInverse() *
                           norms.asDiagonal();
    for (Index j = 0; j < n_conditions; ++j)
      if (const ValuedCondition &condition = plain[c][j];
          condition.written->value[condition.time_order])
      {
        drives.push_back({condition.written->value, condition.time_order, c, Matrix::Zero(n, 1)});
        drives.back().lifting.topRows(n_low) = inverse.col(j);
      }
  }

  // A row gains the condition, times a weight and a derivative of the test function on the wall.
  struct BoundaryTerm
  {
    unsigned row, test_order;
    Scalar weight;
  };

  // Integrated by parts, the row's derivative of this order has a boundary term that holds the
  // condition's key term. If that is a flux, the condition takes its place. A value, as where two
  // layers touch, would make that unstable, and is enforced by a penalty. So is a rate.
  BoundaryTerm boundary_term(unsigned row, unsigned order, Complex coefficient, unsigned key_order,
                             Complex key, bool is_upper) const
  {
    // In units of the stiffest rate. From 1e4 on, waves keep real frequencies at a contrast of
    // 1000.
    constexpr double penalty = 1e4;
    const unsigned rest = order - 1 - key_order;
    if (order > key_order && rest <= key_order)
      return {row, rest,
              as_scalar<Scalar>((is_upper == (rest % 2 == 0) ? -1 : 1) / matrices.length *
                                coefficient / key)};
    const Complex damping = order % 2 == 1   ? std::abs(coefficient)
                            : order % 4 == 0 ? coefficient
                                             : -coefficient;
    const double steepest = static_cast<double>(n * n) / matrices.length;
    return {row, key_order,
            as_scalar<Scalar>(penalty * std::pow(steepest, order - 1. - 2. * key_order) /
                              matrices.length * damping / key)};
  }

  // A constrained field is preferred, then the highest derivative of the condition, and then the
  // lowest of the row.
  std::optional<BoundaryTerm> boundary_term_for(const ValuedCondition &condition) const
  {
    constexpr double rounding = 1e-10;
    const bool is_upper = condition.written->wall.is_upper;
    std::optional<BoundaryTerm> best;
    std::tuple<bool, int, unsigned> best_rank;
    for (std::size_t k = 0; k < condition.written->terms.size(); ++k)
      for (unsigned f = 0; f < equation.fields.size(); ++f)
        for (std::size_t t = 0; t < equation.rows[f].terms.size(); ++t)
        {
          const LineTerm &key = condition.written->terms[k];
          const LineTerm &term = equation.rows[f].terms[t];
          const unsigned order = term.order + (term.is_flux ? 1 : 0);
          const Complex coefficient =
            row_factors[f][t] * matrices.terms[f][t].on_walls[is_upper ? 1 : 0];
          if (place_of(term) != place_of(key) ||
              order + (place_of(key).first == of_rates ? 1 : 0) <= key.order || coefficient == 0. ||
              condition.factors[k] == 0.)
            continue;
          const BoundaryTerm found = boundary_term(last_component(f), order, coefficient, key.order,
                                                   condition.factors[k], is_upper);
          const Matrix test = matrices.trace(is_upper, found.test_order).template cast<Scalar>();
          const std::tuple rank(equation.fields[key.field].order > 0, -static_cast<int>(key.order),
                                order - key.order);
          if ((!best || rank < best_rank) &&
              replaced.count({is_upper, found.row, found.test_order}) == 0 &&
              (test * spaces[found.row].trial).norm() > rounding * test.norm())
            std::tie(best, best_rank) = std::pair(found, rank);
        }
    return best;
  }

  // A condition that mixes components would be unstable as a part of the basis.
  void replace_boundary_term(const ValuedCondition &condition)
  {
    const std::optional<BoundaryTerm> term = boundary_term_for(condition);
    if (!term)
      refuse(condition, " cannot be imposed: no row has a higher space derivative of one of its "
                        "terms, which the other "
                        "conditions leave free. Solve it for one field's value or slope.");
    const bool is_upper = condition.written->wall.is_upper;
    replaced.insert({is_upper, term->row, term->test_order});
    const Matrix weights = term->weight * matrices.trace(is_upper, term->test_order).transpose();
    for (std::size_t t = 0; t < condition.written->terms.size(); ++t)
      if (condition.factors[t] != 0.)
        add(place_of(condition.written->terms[t]), term->row, weights * trace_of(condition, t));
    if (condition.written->value[0])
      drives.push_back(
        {condition.written->value, 0, term->row, {}, weights, {}, condition.written->is_explicit});
  }

  // Constrained fields, and rows without a time derivative, may be in any units.
  void equilibrate()
  {
    constexpr Index n_low = 6;
    const auto size_of = [&](unsigned row, unsigned column)
    {
      const Matrix &own = block(of_values, row, column);
      return own.size() == 0 ? 0
                             : own.leftCols(std::min(n, n_low)).cwiseAbs().maxCoeff() *
                                 row_scales[row] * column_scales[column];
    };
    row_scales.assign(n_components, 1);
    column_scales.assign(n_components, 1);
    for (const bool of_rows : {true, false, true})
      for (unsigned c = 0; c < n_components; ++c)
      {
        double largest = 0;
        bool is_timed = false;
        for (unsigned other = 0; other < n_components; ++other)
        {
          largest = std::max(largest, of_rows ? size_of(c, other) : size_of(other, c));
          is_timed = is_timed ||
                     (of_rows ? block(of_rates, c, other) : block(of_rates, other, c)).size() > 0;
        }
        if (!is_timed && largest > 0)
          (of_rows ? row_scales : column_scales)[c] *= std::ldexp(1., -std::ilogb(largest));
      }
    for (unsigned c = 0; c < n_components; ++c)
    {
      spaces[c].trial *= column_scales[c];
      spaces[c].test *= row_scales[c];
    }
  }

  void project_block(Part part, unsigned row, unsigned column)
  {
    const Matrix &whole = block(part, row, column);
    const Space &rows = spaces[row];
    const Space &columns = spaces[column];
    const Matrix tested = product_of(rows.test, whole);
    (part == of_rates ? mass : stiffness)
      .block(rows.first, columns.first, tested.rows(), columns.trial.cols()) =
      product_of(tested, columns.trial);
    for (WallDrive &drive : drives)
      if (drive.component == column && drive.lifting.size() > 0)
        (part == of_rates ? drive.by_rate : drive.by_value).middleRows(rows.first, tested.rows()) -=
          tested * drive.lifting;
    if (part == of_rates)
    {
      if (tested_masses[column].size() == 0)
        tested_masses[column].setZero(mass.rows(), n);
      tested_masses[column].middleRows(rows.first, tested.rows()) = tested;
      return;
    }
    Eigen::RowVectorXd norms = whole.colwise().norm() * row_scales[row] * column_scales[column];
    for (Index j = 1; j < n; ++j)
      norms[j] = std::max(norms[j], norms[j - 1]);
    for (Index k = columns.first; k < columns.first + columns.trial.cols(); ++k)
      sizes(row, k) = norms[degrees[k]];
  }

  void project()
  {
    const auto size = static_cast<Index>(degrees.size());
    mass.setZero(size, size);
    stiffness.setZero(size, size);
    sizes.setZero(n_components, size);
    tested_masses.resize(n_components);
    for (WallDrive &drive : drives)
    {
      const Matrix weights = std::exchange(drive.by_value, Matrix::Zero(size, 1));
      drive.by_rate.setZero(size, 1);
      if (const Space &rows = spaces[drive.component]; weights.size() > 0)
        drive.by_value.middleRows(rows.first, rows.test.rows()) = rows.test * weights;
    }
    for (const Part part : {of_rates, of_values})
      for (unsigned row = 0; row < n_components; ++row)
        for (unsigned column = 0; column < n_components; ++column)
          if (block(part, row, column).size() > 0)
            project_block(part, row, column);
  }

  const LineEquation &equation;
  const TermMatrices &matrices;
  const Complex *factors; // those that have not been read
  std::vector<const Complex *> row_factors;
  // M and K, in a block for each pair of components. Those that are zero are empty.
  std::array<std::vector<Matrix>, 2> parts;
  std::vector<Space> spaces;
  std::vector<std::vector<ValuedCondition>> plain; // of each component
  std::vector<ValuedCondition> weak;
  std::set<std::tuple<bool, unsigned, unsigned>> replaced; // by wall, row and the test's order
  std::vector<double> row_scales, column_scales;
  std::vector<Matrix> tested_masses;
};
} // namespace tgm::legendre
