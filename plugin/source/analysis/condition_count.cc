#include "analysis/linearised.h"
#include "analysis/wall_roots.h"
#include "analysis/walled_system.h"
#include "base/text.h"

namespace tgm
{
namespace
{
// The rows by which conditions are counted, one for each field.
struct CountedRows
{
  std::vector<AxisTerms> rows;
  // Whether a field is carried in a direction that is not known before the run. Either wall may
  // then be an inflow.
  std::vector<bool> may_flow_in;
  // With all terms of the source, which may be what makes an end singular.
  std::vector<AxisTerms> whole_rows;
};

// The source counts where it has a higher derivative than the left-hand side. An even one is taken
// to smooth.
CountedRows counted_rows(const WalledSystem &system, const Problem &problem, unsigned axis)
{
  const auto n = static_cast<unsigned>(system.rows.size());
  CountedRows counted{system.rows, std::vector<bool>(n), system.rows};
  std::vector<int> highest(n);
  for (const AxisTerms &row : system.rows)
    for (const AxisTerm &term : row)
      highest[term.field] = std::max(highest[term.field], static_cast<int>(term.order_along(axis)));

  for (unsigned paired = 0; paired < n; ++paired)
  {
    // Values at which no coefficient is likely to vanish.
    constexpr double any_value = 0.618;
    constexpr double any_slope = 0.271;
    for (const Linearised &term : linearised(problem.source[system.row_numbers[paired]]))
      counted.whole_rows[paired].push_back(
        {term.field->index, term.field->time_order, term.orders, term.symbol, 1,
         with_fields_at(term.coefficient, any_value, any_slope)});

    const AxisTerms &row = system.rows[paired];
    const auto leading = std::max_element(row.begin(), row.end(),
                                          [](const AxisTerm &a, const AxisTerm &b)
                                          { return a.time_order < b.time_order; });
    for (unsigned f = 0; f < n && leading != row.end(); ++f)
    {
      const int order = order_along(problem.source[system.row_numbers[paired]], f, axis);
      counted.may_flow_in[f] = counted.may_flow_in[f] || (order > highest[f] && order % 2 == 1);
      if (order / 2 * 2 <= highest[f])
        continue;
      AxisTerm smoothing{f, 0};
      smoothing.orders[axis] = order / 2 * 2;
      smoothing.factor = leading->factor * (order / 2 % 2 == 0 ? 1. : -1.);
      counted.rows[paired].push_back(smoothing);
    }
  }
  return counted;
}

// Sets of fields that depend on each other both ways, through rows or conditions.
std::vector<std::vector<unsigned>> coupled_sets(const std::vector<AxisTerms> &rows,
                                                const WalledSystem &system)
{
  const auto n = static_cast<unsigned>(rows.size());
  std::vector<std::vector<bool>> depends(n, std::vector<bool>(n));
  for (unsigned f = 0; f < n; ++f)
  {
    depends[f][f] = true;
    for (const AxisTerm &term : rows[f])
      depends[f][term.field] = true;
  }
  for (const WalledSystem::Condition &condition : system.conditions)
    for (const AxisTerm &term : condition.terms)
      depends[term.field][condition.terms[0].field] =
        depends[condition.terms[0].field][term.field] = true;
  for (unsigned via = 0; via < n; ++via)
    for (unsigned f = 0; f < n; ++f)
      for (unsigned g = 0; g < n; ++g)
        depends[f][g] = depends[f][g] || (depends[f][via] && depends[via][g]);

  std::vector<std::vector<unsigned>> sets;
  for (unsigned f = 0; f < n; ++f)
  {
    std::vector<unsigned> set;
    for (unsigned g = 0; g < n; ++g)
      if (depends[f][g] && depends[g][f])
        set.push_back(g);
    if (set.front() == f)
      sets.push_back(set);
  }
  return sets;
}

// The conditions of one set of fields on the two walls of an axis.
class SetCount
{
public:
  SetCount(WalledSystem &system, const Problem &problem, const CountedRows &counted,
           std::vector<unsigned> set, unsigned axis)
    : system(system), problem(problem), fields(std::move(set)), axis(axis)
  {
    for (const unsigned f : fields)
    {
      rows.push_back(counted.rows[f]);
      whole_rows.push_back(counted.whole_rows[f]);
      n_optional += counted.may_flow_in[f] ? 1 : 0;
      // The sign of Data is not known yet.
      for (const AxisTerm &term : counted.rows[f])
        has_unknown_signs = has_unknown_signs || ((term.coefficient->uses & uses_grid) != 0 &&
                                                  term.order_along(axis) % 2 == 1);
    }
  }

  void check()
  {
    const std::array<Tally, 2> walls = {tally({axis, false}), tally({axis, true})};
    const unsigned n_neutral = std::min(walls[0].roots.n_neutral, walls[1].roots.n_neutral);
    const unsigned n_given = walls[0].n_given + walls[1].n_given;
    const unsigned n_needed = walls[0].roots.n_decaying + walls[1].roots.n_decaying + n_neutral;
    const bool is_regular = !walls[0].is_singular && !walls[1].is_singular;
    if (is_regular && has_unknown_signs && n_given == n_needed)
      return;
    bool fits = !is_regular || (n_given >= n_needed && n_given <= n_needed + 2 * n_optional);
    for (const Tally &own : walls)
      fits =
        fits && own.n_given >= (is_regular ? own.roots.n_decaying : own.usual_least()) &&
        own.n_given <=
          (is_regular ? own.roots.n_decaying + own.roots.n_neutral : own.usual_most()) + n_optional;
    if (fits)
      return;
    for (const Tally &own : walls)
      if (own.n_given > own.usual_most() + n_optional)
        refuse(own, own.usual_most());
    const Tally &lacking = walls[walls[0].n_given < walls[0].usual_most() ? 0 : 1];
    refuse(lacking,
           lacking.n_given < lacking.usual_most() ? lacking.usual_most() : lacking.usual_least());
  }

private:
  struct Tally
  {
    Wall wall;
    WallRoots roots = {};
    bool is_singular = false;
    unsigned n_given = 0;
    std::vector<std::string> texts = {};

    unsigned usual_least() const { return roots.n_decaying + roots.n_neutral / 2; }
    unsigned usual_most() const { return roots.n_decaying + (roots.n_neutral + 1) / 2; }
  };

  std::string names() const
  {
    std::vector<std::string> all;
    all.reserve(fields.size());
    for (const unsigned f : fields)
      all.push_back(quote(problem.fields[f].name));
    return join(all, ", ");
  }

  // A singular row counts as if it had no derivative across the wall.
  Tally tally(Wall wall)
  {
    Tally own{wall};
    std::vector<AxisTerms> frozen = rows;
    std::vector<bool> is_singular(problem.fields.size());
    for (std::size_t k = 0; k < fields.size(); ++k)
      if (is_singular_at(whole_rows[k], problem.grid, wall))
      {
        own.is_singular = is_singular[fields[k]] = true;
        const auto is_across = [&](const AxisTerm &term) { return term.order_along(axis) > 0; };
        frozen[k].erase(std::remove_if(frozen[k].begin(), frozen[k].end(), is_across),
                        frozen[k].end());
      }
    const std::optional<WallRoots> roots =
      blame(part::left_hand_side, [&] { return wall_roots(frozen, fields, problem.grid, wall); });
    if (!roots && !own.is_singular)
      throw ProblemError(part::left_hand_side,
                         "There is no unique solution: the equations do not decide " + names() +
                           ".");
    own.roots = roots.value_or(WallRoots());

    for (const WalledSystem::Condition &condition : std::exchange(system.conditions, {}))
    {
      const unsigned f = condition.terms[0].field;
      const bool is_own =
        condition.wall.number() == wall.number() && std::count(fields.begin(), fields.end(), f) > 0;
      if (is_own && own.is_singular && (is_singular[f] || own.usual_most() == 0))
      {
        if (!condition.is_implied)
          system.unimposed.push_back(condition);
        continue;
      }
      system.conditions.push_back(condition);
      if (is_own)
        own.texts.push_back(quote(condition.text) +
                            (condition.is_implied ? " from Grid/Boundary" : ""));
    }
    own.n_given = static_cast<unsigned>(own.texts.size());
    return own;
  }

  [[noreturn]] void refuse(const Tally &own, unsigned n_wanted) const
  {
    const std::string &name = problem.fields[fields[0]].name;
    const bool has_too_many = own.n_given > n_wanted;
    throw ProblemError(
      part::walls[own.wall.number()],
      "This wall has " +
        (own.n_given == 0 ? "no condition" : std::to_string(own.n_given) + " condition(s)") +
        " for " + names() + (own.n_given == 0 ? "" : ": " + join(own.texts, ", ")) +
        ". The equations take " + (n_wanted == 0 ? "none" : std::to_string(n_wanted)) +
        " there, one for each kind of solution that enters through it. " +
        (has_too_many ? "Remove " + std::to_string(own.n_given - n_wanted) + "."
                      : "Add " + std::to_string(n_wanted - own.n_given) +
                          (own.n_given == 0 ? ", such as '" + name + " = 0'." : ".")));
  }

  WalledSystem &system;
  const Problem &problem;
  std::vector<unsigned> fields;
  unsigned axis;
  std::vector<AxisTerms> rows, whole_rows;
  unsigned n_optional = 0;
  bool has_unknown_signs = false;
};
} // namespace

void count_conditions(WalledSystem &system, const Problem &problem, unsigned axis)
{
  const CountedRows counted = counted_rows(system, problem, axis);
  for (const std::vector<unsigned> &set : coupled_sets(counted.rows, system))
    SetCount(system, problem, counted, set, axis).check();
}
} // namespace tgm
