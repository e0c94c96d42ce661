#include "integrators/propagation.h"

#include "checks/checks.h"
#include "evaluation/medium.h"
#include "evaluation/symbol.h"
#include "green/mode_stepper.h"
#include "krylov/series_stepper.h"

namespace tgm
{
namespace
{
// What both kinds of stepper are made from.
struct Ingredients
{
  Ingredients(const CompiledProblem &problem, const Space &space, const RunOptions &run,
              const ModalMethod &method)
    : tableau(problem.needs_stages || method.tableau.stages.empty()
                ? method.tableau
                : without_stages(method.tableau)),
      is_exact(tableau.basis == Basis::phi && problem.sampled_terms(method.allow_exact).empty())
  {
    const double n_steps = std::ceil((problem.end_time - problem.start_time) / run.time_step);
    GridEvaluator::Options sampling{n_steps * static_cast<double>(tableau.nodes.size()),
                                    method.options.discretisation,
                                    method.options.dealiasing == Dealiasing::two_thirds};
    sampling.pad = method.options.dealiasing == Dealiasing::padding;
    if (auto plain = unconstrained_system(problem, space, method.options.discretisation))
    {
      system = std::make_shared<ModeSystem>(std::move(*plain));
      forcing = make_forcing(problem, space, method.allow_exact, sampling);
    }
    else
    {
      if (problem.given.op.varies())
        throw ProblemError(
          part::left_hand_side,
          "The highest time derivatives vanish in some mode, and then all coefficients must be "
          "constant. Keep a constant part of each term on the left, and move the rest to Source.");
      constraints = std::make_shared<Constraints>(problem, space, method.allow_exact, sampling);
      system = {constraints, &constraints->system()};
      forcing = constraints->take_forcing();
      is_exact = is_exact || (tableau.basis == Basis::phi && system->n_inputs == 0);
    }

    n_nodes = problem.sampled_terms(method.allow_exact).empty() ? 0 : tableau.nodes.size();
    double n_operations = 0;
    for (const SourceRow &input : problem.inputs)
      n_operations += static_cast<double>(std::min<std::size_t>(input.rest->size, 1000));
    const double pass = transform_work(space);
    const auto n_products = static_cast<double>(forcing.separable.size());
    const double sample = pass * (forcing.n_transforms + n_operations / 30) *
                          (sampling.pad ? std::exp2(problem.grid.dimension()) : 1);
    work = {1e5 + pass * 5 * (system->size + n_products),
            100 + n_nodes * (sample + 100 * n_products), pass};
  }

  std::shared_ptr<Constraints> constraints;
  std::shared_ptr<const ModeSystem> system;
  Tableau tableau;
  bool is_exact;
  GridForcing forcing;
  double n_nodes; // that are sampled
  Work work;      // without the stepper's own
};

void note_rates(const ModeSystem &system, const Tableau &tableau, const Communicator &ranks,
                Propagation &made)
{
  made.growth = std::max(made.growth, ranks.max(fastest_growth(system)));
  made.decay = std::max(made.decay, ranks.max(fastest_decay(system)));
  made.limit = std::min(made.limit, ranks.min(largest_stable_step(system, tableau)));
}

Propagation by_blocks(const CompiledProblem &problem, const Space &space, const RunOptions &run,
                      const ModalMethod &method)
{
  Ingredients parts(problem, space, run, method);
  const ModeSystem &system = *parts.system;
  Propagation made;
  made.system = parts.system;
  note_rates(system, parts.tableau, space.communicator, made);
  made.constraints = parts.constraints;
  made.n_transforms = parts.forcing.n_transforms;
  made.unseen_rate = problem.needs_stages || made.constraints ? made.growth : 0;
  // Growing modes are followed in strides, so that an overflow is caught near its time.
  if (parts.is_exact)
    made.exact_step = made.growth > 0 ? 10 / made.growth : HUGE_VAL;

  const bool adaptive = parts.tableau.error_order > 0 && !parts.is_exact;
  ModeStepper::Options options;
  if (adaptive)
    options.cache_bytes = 256 << 20;
  options.threads = run.threads;
  options.defer =
    !adaptive && made.growth == 0 && (system.size <= 2 || system.n_blocks() * 2 < system.n_modes());

  const double size = system.size;
  const double n_blocks = space.communicator.sum(static_cast<double>(system.n_blocks()));
  const auto n_products = static_cast<double>(parts.forcing.separable.size());
  made.work = parts.work;
  made.work.set_up += n_blocks * 50 * size * size * (2 + parts.n_nodes);
  made.work.step += options.defer && !parts.forcing.sampled
                      ? n_blocks * size * (size + n_products * parts.n_nodes) / 4
                      : made.work.read * size * (size + n_products + parts.n_nodes) / 8;
  Spectra initial = initial_spectra(problem, space);
  if (made.constraints)
  {
    initial = made.constraints->reduced(problem.start_time, std::move(initial));
    made.work.set_up += 200 * made.work.read;
  }
  made.stepper =
    std::make_unique<ModeStepper>(parts.system, std::move(parts.tableau), std::move(parts.forcing),
                                  std::move(initial), problem.start_time, options);
  return made;
}

// Fills in where the eigenvalues lie, and the scales of the block that has the largest.
void guess_spectrum(const std::vector<ModeSystem> &systems, krylov::SplitOperator &op)
{
  double radius = -1;
  for (const ModeSystem &system : systems)
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
      for (const Complex value : clean_eigenvalues(system, block))
      {
        op.spectrum.push_back(value);
        if (std::abs(value) <= radius)
          continue;
        radius = std::abs(value);
        std::vector<Complex> square(system.block(block),
                                    system.block(block) + system.size * system.size);
        op.scales.resize(system.size);
        balance(system.size, square.data(), op.scales.data());
      }
  op.spectrum = krylov::outline(op.spectrum);
}

Propagation by_series(CompiledProblem problem, const Space &space, const RunOptions &run,
                      const ModalMethod &method)
{
  check_medium(problem, space);
  const Discretisation discretisation = method.options.discretisation;
  Propagation made;
  krylov::SplitOperator op{{}, {}, {}, {}, {}, !space.complex, space.communicator, run.threads};
  {
    const std::vector<CompiledProblem> frozen = frozen_problems(problem, space);
    const std::vector<ModeSystem> systems = sample_modes(frozen, discretisation);
    for (const ModeSystem &system : systems)
      note_rates(system, method.tableau, {}, made);
    guess_spectrum(systems, op);
    if (method.options.is_adaptive())
      made.system =
        std::make_shared<ModeSystem>(make_mode_system(frozen[0], space, discretisation));
  }
  tighten_fluxes(problem, space, discretisation);
  Ingredients parts(problem, space, run, method);
  op.blocks = parts.system;
  made.n_transforms = parts.forcing.n_transforms;
  made.unseen_rate = space.communicator.max(fastest_growth(*parts.system));

  const double duration = problem.end_time - problem.start_time;
  const double radius =
    std::abs(*std::max_element(op.spectrum.begin(), op.spectrum.end(),
                               [](Complex a, Complex b) { return std::abs(a) < std::abs(b); }));
  GridEvaluator::Options options{2 + std::min(radius * duration, 1e4), discretisation};
  options.fields = problem.fields;
  std::vector<Expr> rows;
  op.reads.resize(problem.fields.n_components());
  for (const SourceRow &input : problem.inputs)
  {
    // The sign joins the coefficients, which are computed once.
    Expr &row = rows.emplace_back(constant(0));
    for (const Expr &term : summands(problem.op.varies() ? problem.op.varying[input.row] : row))
    {
      const Factors product = factors_of(term);
      row = row + (-product.known) * product.unknown;
    }
    options.parities.push_back(problem.fields[input.row].row_walls);
    visit(rows.back(),
          [&](const Expr &e)
          {
            if (e->op == Op::field)
              op.reads[problem.fields[e->index].component + e->time_order] = true;
          });
  }
  const auto evaluator = std::make_shared<GridEvaluator>(space, rows, Outcome::spectra, options);
  op.varying = [evaluator](const Spectra &y, Spectra &v) { evaluator->spectra(0, y, v); };

  auto stepper = std::make_unique<krylov::SeriesStepper>(
    op, method.options.propagator_tolerance, parts.tableau, std::move(parts.forcing),
    initial_spectra(problem, space), problem.start_time);
  const double term = parts.work.read * (evaluator->n_transforms() + 0.3 * parts.system->size);
  // A stride ends often enough for signals and checkpoints, and wastes few terms on its last
  // digits.
  double stride = std::max(duration, 1e-300);
  while (parts.is_exact && stepper->n_terms(stride) > std::max(1000., 1e10 / term))
    stride /= 2;
  if (parts.is_exact)
    made.exact_step =
      std::min(stride * (1 + 1e-9), made.unseen_rate > 0 ? 10 / made.unseen_rate : HUGE_VAL);
  const double span =
    std::min(parts.is_exact ? made.exact_step : run.time_step, std::max(duration, 1e-300));
  made.work = parts.work;
  made.work.set_up += 1e6 + 10 * term;
  const double step =
    term * stepper->n_terms(span) * static_cast<double>(1 + parts.tableau.stages.size());
  if (parts.is_exact)
    made.work.per_time = step / span;
  else
    made.work.step += step;
  made.stepper = std::move(stepper);
  return made;
}
} // namespace

CompiledProblem with_explicit_medium(CompiledProblem problem, const Space &space,
                                     Discretisation discretisation)
{
  if (problem.op.varies())
  {
    check_medium(problem, space);
    tighten_fluxes(problem, space, discretisation);
    problem.move_variation_to_source();
  }
  return problem;
}

Propagation make_propagation(const CompiledProblem &problem, const Space &space,
                             const RunOptions &run, const ModalMethod &method)
{
  if (!problem.op.varies())
    return by_blocks(problem, space, run, method);
  if (method.tableau.basis == Basis::phi)
    return by_series(problem, space, run, method);
  const Discretisation discretisation = method.options.discretisation;
  Propagation made =
    by_blocks(with_explicit_medium(problem, space, discretisation), space, run, method);
  made.growth = 0;
  made.limit = HUGE_VAL;
  for (const ModeSystem &system : sample_modes(frozen_problems(problem, space), discretisation))
    note_rates(system, method.tableau, {}, made);
  return made;
}
} // namespace tgm
