#include "legendre/lines.h"

#include "evaluation/tuple_index.h"
#include "legendre/line_factors.h"
#include "legendre/term_matrices.h"

namespace tgm::legendre
{
namespace
{
std::vector<Complex> phases_of_slots(const LineEquation &equation, const LineFactors &factors,
                                     const Slots &slots)
{
  std::vector<Complex> phases(slots.input(equation.n_inputs), 1.);
  for (unsigned c = 0; c < slots.n_components; ++c)
    phases[Slots::component(c)] =
      factors.field_phases[equation.fields.number_of(equation.fields.of_component(c))];
  const auto set = [&](const InputLadder &ladder, Complex phase)
  {
    for (const std::optional<unsigned> &input : ladder.inputs)
      if (input)
        phases[slots.input(*input)] = phase;
  };
  auto phase = factors.equation_phases.begin();
  for (const LineEquation::Row &row : equation.rows)
  {
    for (const InputLadder &source : row.sources)
      set(source, *phase);
    ++phase;
  }
  for (const LineEquation::Condition &condition : equation.conditions)
    set(condition.value, *phase++);
  return phases;
}
} // namespace

Lines::Lines(const LegendreEquation &equation, const Space &space)
  : slots{equation.main.fields.n_components() + equation.main.fields.n_constrained()},
    n_slots(slots.input(equation.main.n_inputs)), threads(space.threads)
{
  for (const SideAxis &side : equation.sides)
    sides.emplace_back(side, space);
  const TermMatrices matrices(equation.main, space.grid(), space.communicator);
  const auto make_systems = [&]
  {
    const std::vector<std::vector<Complex>> factors = find_lines(equation.main, space);
    systems.resize(factors.size());
    constexpr std::size_t least_cost = 20000;
    parallel_for(threads, systems.size(), least_cost,
                 [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
                 {
                   for (std::size_t k = begin; k < end; ++k)
                     systems[k] =
                       make_line_system(equation.main, matrices, factors[k].data(), false);
                 });
  };
  blame(part::left_hand_side, [&] { space.communicator.together(make_systems); });

  // A system's matrices then stay in the cache for all its lines.
  std::stable_sort(lines.begin(), lines.end(),
                   [](const Line &a, const Line &b) { return a.system < b.system; });
  for (Line &line : lines)
    line.offset = std::exchange(state_size, state_size + systems[line.system].size);
  state_size = std::max<std::size_t>(state_size, 1);
  sum_up(space.communicator);
}

std::vector<std::vector<Complex>> Lines::find_lines(const LineEquation &equation,
                                                    const Space &space)
{
  const auto side_of = [&](unsigned axis)
  {
    return std::find_if(sides.begin(), sides.end(),
                        [axis](const SideModes &side) { return side.axis() == axis; });
  };
  const SideRate side_rate = [&](unsigned axis, unsigned field, std::size_t index)
  { return side_of(axis)->rate(field, index); };
  const auto holds_field = [&](const ModeIndex &index, unsigned f)
  {
    bool holds = true;
    for (unsigned a = 0; a < 3; ++a)
      holds = holds && !space.modes_of(a, equation.fields[f].odd_walls).is_empty(index[a]) &&
              (side_of(a) == sides.end() || !side_of(a)->is_empty(f, index[a]));
    return holds;
  };

  std::optional<TupleIndex> distinct;
  std::vector<std::vector<Complex>> all_factors;
  const auto add_line = [&](std::size_t first, std::size_t stride, const ModeIndex &index)
  {
    bool is_empty = true;
    for (unsigned f = 0; f < equation.fields.size(); ++f)
      is_empty = is_empty && !holds_field(index, f);
    if (is_empty)
      return;
    const LineFactors factors(equation, space, index, side_rate);
    if (!distinct)
      distinct.emplace(factors.values.size());
    const std::uint32_t system = distinct->insert(factors.values.data());
    if (system == all_factors.size())
      all_factors.push_back(factors.values);
    const bool is_kept = space.modes[0].is_kept(index[0]) && space.modes[1].is_kept(index[1]) &&
                         space.modes[2].is_kept(index[2]);
    lines.push_back({first, stride, 0, system, is_kept, phases_of_slots(equation, factors, slots)});
  };
  space.for_each_bundle(equation.axis,
                        [&](const ModeBundle &bundle)
                        {
                          ModeIndex index = bundle.start;
                          for (std::size_t k = 0; k < bundle.width; ++k, ++index[0])
                            add_line(bundle.first + k, bundle.stride, index);
                        });
  return all_factors;
}

void Lines::sum_up(const Communicator &ranks)
{
  feed_sizes.resize(std::size_t(n_slots) * n_slots);
  late_sizes.resize(feed_sizes.size());
  for (const LineSystem &system : systems)
  {
    for (const auto &[couplings, sizes] :
         {std::pair(&system.feed, &feed_sizes), std::pair(&system.late, &late_sizes)})
      for (const Coupling &coupling : *couplings)
      {
        double &size = (*sizes)[coupling.from * n_slots + coupling.to];
        size = std::max(size, coupling.largest_entry());
      }
    has_constraints = has_constraints || system.has_constraints;
    growth = std::max(growth, system.growth);
    decay = std::max(decay, system.decay);
    slowest_rate = std::min(slowest_rate, system.slowest_rate);
    for (const LineSystem::Cells &cells : system.cells)
      n_dense_blocks += is_dense_block(cells.size) ? static_cast<double>(cells.count) : 0;
    set_up_work += system.set_up_work;
  }
  for (const Line &line : lines)
    for (const Coupling &coupling : systems[line.system].expand)
      product_work +=
        50 +
        static_cast<double>(coupling.entries->real.size() + coupling.entries->imaginary.size()) / 4;

  for (std::vector<double> *sizes : {&feed_sizes, &late_sizes})
    for (double &size : *sizes)
      size = ranks.max(size);
  has_constraints = ranks.any(has_constraints);
  growth = ranks.max(growth);
  decay = ranks.max(decay);
  slowest_rate = ranks.min(slowest_rate);
  for (double *sum : {&n_dense_blocks, &set_up_work, &product_work})
    *sum = ranks.sum(*sum);
}

void Lines::add(Couplings LineSystem::*couplings, const Operands &operands) const
{
  const auto add_line = [&](const Line &line)
  {
    const auto view = [&](auto *array,
                          unsigned slot) -> LineView<std::remove_pointer_t<decltype(array)>>
    {
      if (array == nullptr)
        return {};
      return {array + (slot == Slots::state ? line.offset : line.first),
              slot == Slots::state ? 1 : line.stride, line.phases[slot]};
    };
    for (const Coupling &coupling : systems[line.system].*couplings)
      coupling.add(view(operands.sources[coupling.from], coupling.from),
                   view(operands.targets[coupling.to], coupling.to));
  };
  std::size_t cost = 0;
  for (const Coupling &coupling : systems.empty() ? Couplings() : systems.back().*couplings)
    cost += operands.sources[coupling.from] != nullptr
              ? 20 + coupling.in.size * coupling.out.size / 4
              : 0;
  parallel_for(threads, lines.size(), cost,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t k = begin; k < end; ++k)
                   if (lines[k].is_kept || !operands.only_kept)
                     add_line(lines[k]);
               });
}

double estimate_bytes(const LegendreEquation &equation, const Space &space, double n_weights)
{
  // Enough to show symmetries, and whether eigenvectors serve.
  constexpr std::size_t most_tried = 32;
  // Of the size of one line's whole matrix, which each thread holds while it sets a line up.
  constexpr double n_work_matrices = 6;

  const unsigned axis = equation.main.axis;
  const std::size_t n = space.grid().axis(axis).points;
  std::vector<Axis> axes;
  for (unsigned a = 0; a < space.grid().dimension(); ++a)
    axes.push_back(space.grid().axis(a));
  axes[axis].points = std::min(n, most_tried);
  LineEquation tried = equation.main;
  // Data stand for any coefficient without a symmetry.
  for (LineEquation::Row &row : tried.rows)
    for (LineTerm &term : row.terms)
      if ((term.coefficient->uses & uses_grid) != 0)
        term.coefficient = coordinate(axis) + constant(axes[axis].upper - 2 * axes[axis].lower);
  const TermMatrices matrices(tried, Grid(axes), {});
  ModeIndex index{};
  double n_lines = 1;
  for (unsigned a = 0; a < 3; ++a)
  {
    index[a] = a != axis && space.modes[a].size > 2 ? 1 : 0;
    n_lines *= a != axis ? static_cast<double>(space.modes[a].size) : 1;
  }
  const LineFactors factors(tried, space, index,
                            [](unsigned, unsigned, std::size_t) { return -1; });
  // Waves that run both ways often share their matrices.
  double n_systems = n_lines;
  for (unsigned a = 0; a < 3; ++a)
    if (const ModeAxis &modes = space.modes[a];
        !modes.half && !modes.is_polynomial && index[a] == 1)
    {
      ModeIndex opposite = index;
      opposite[a] = modes.size - 1;
      if (LineFactors(tried, space, opposite, [](unsigned, unsigned, std::size_t) { return -1; })
            .values == factors.values)
        n_systems *= 0.5 + 1 / static_cast<double>(modes.size);
    }

  const LineSystem system = make_line_system(tried, matrices, factors.values.data(), false);
  const double growth = static_cast<double>(n) / static_cast<double>(axes[axis].points);
  double of_system = 1.15 * growth * growth * static_cast<double>(system.n_bytes());
  for (const LineSystem::Cells &cells : system.cells)
    of_system += (1 + n_weights) * sizeof(Complex) * static_cast<double>(cells.entries.size()) *
                 growth * (is_dense_block(cells.size) ? growth : 1);
  for (const Couplings *couplings :
       {&system.drive, &system.expand, &system.feed, &system.project, &system.late})
    of_system += static_cast<double>(couplings->size()) * 3 * sizeof(Coupling);
  const auto n_unknowns =
    static_cast<double>(n * (tried.fields.n_components() + tried.fields.n_constrained()));
  return n_systems * of_system + n_work_matrices * sizeof(Complex) * n_unknowns * n_unknowns *
                                   std::min<double>(space.threads, n_systems);
}
} // namespace tgm::legendre
