#include "green/companion.h"
#include "green/mode_stepper.h"
#include "stepper/box/block_operator.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
namespace
{
// Unless it is demanded, the path gives way where its tables would take more bytes than this.
constexpr double most_bytes_per_rank = 4e9;

class TransformPath : public Propagator
{
public:
  TransformPath(const ConstrainedDofs &dofs, const std::vector<const ProbedOperator *> &operators,
                unsigned order, const StepperOptions &options)
    : communicator(dofs.communicator()), threads(options.n_threads), stage(order)
  {
    const Box box(dofs, operators);
    walls = box.describe();
    lattice.emplace(box, dofs, threads);
    b = lattice->n_classes();
    form.emplace(std::vector(b, order));
    const double columns = (order + 1) * (2. + order) + order * options.n_nodes;
    const double bytes = sizeof(Complex) * columns * b * b * double(lattice->n_modes());
    if (options.path != Path::transform && communicator.max(bytes) > most_bytes_per_rank)
      throw Unsuitable("The transform path's tables would take more than 4 GB on a rank.");
  }

  void learn(const ProbedOperator &map)
  {
    jacobian_map = &map;
    jacobian.emplace(*lattice, map, BlockOperator::Kind::jacobian);
    residual = jacobian->residual();
    make_system([&](std::size_t mode, Complex *forces)
                { std::copy_n(jacobian->block(mode), b * b, forces); });
  }

  void learn(const Matrices &matrices)
  {
    const std::size_t order = stage.size();
    std::vector<std::optional<BlockOperator>> blocks(order + 1);
    for (std::size_t n = 0; n <= order; ++n)
      if (matrices[n])
      {
        blocks[n].emplace(*lattice, *matrices[n],
                          n < order ? BlockOperator::Kind::matrix
                                    : BlockOperator::Kind::leading_matrix);
        residual = std::max(residual, blocks[n]->residual());
      }
    bool singular = false;
    std::vector<Complex> leading;
    make_system(
      [&](std::size_t mode, Complex *forces)
      {
        for (unsigned n = 0; n < order; ++n)
          for (unsigned c = 0; blocks[n] && c < b; ++c)
            std::transform(blocks[n]->block(mode) + c * b, blocks[n]->block(mode) + (c + 1) * b,
                           forces + form->component(c, n) * b, std::negate());
        leading.assign(blocks[order]->block(mode), blocks[order]->block(mode) + b * b);
        singular = singular || !solve(b, (order + 1) * b, leading.data(), forces) ||
                   column_norm(b, forces + order * b * b) * blocks[order]->uncertainty() > 1;
      });
    if (communicator.any(singular))
      throw Unsuitable("The matrix of the highest time derivative is singular, or nearly so.");
  }

  void prepare(Tableau tableau, Source source) override
  {
    Forcing forcing;
    Spectra spectra(b);
    for (detail::DeclaredTerm &term : source.products)
    {
      transform_source(term.shape, spectra);
      for (unsigned c = 0; c < b; ++c)
        forcing.separable.push_back({c, spectra[c], {{}, 0, term.factor}});
    }
    if (source.rest)
      forcing.sampled = [this, rest = source.rest, is_staged = tableau.nodes[0] == 0](
                          double time, const Spectra &y, Spectra &s)
      {
        if (is_staged)
          to_state(y, stage);
        rest(time, stage, sample);
        transform_source(sample, s);
      };
    ModeStepper::Options options;
    options.threads = threads;
    options.cache_bytes = 256 << 20;
    engine.emplace(system, std::move(tableau), std::move(forcing), Spectra(system->size), 0,
                   options);
    last_result.clear();
  }

  void advance(double t, double dt, State &y) override
  {
    const bool changed = communicator.any(y != last_result);
    last_result.clear();
    for (std::size_t n = 0; n < y.size() && changed; ++n)
      lattice->to_modes(y[n], &engine->state()[n], y.size());
    engine->set_time(t);
    engine->advance({snapper.snap(t, dt), t + dt});
    to_state(engine->state(), y);
    last_result = y;
  }

  double apply_jacobian(const Entries &y, Entries &result) const override
  {
    jacobian->apply(y, result);
    return jacobian->uncertainty() * jacobian_map->norm(y);
  }

  // The highest derivatives' rows of B are the inverse.
  void solve_leading(Entries &load) override
  {
    Spectra spectra(b);
    transform_source(load, spectra);
    Spectra solution(b, Spectrum(system->n_modes(), 0.));
    for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
      for (unsigned input = 0; input < b; ++input)
      {
        const Complex *column = system->block(mode) + (system->size + input) * system->size;
        for (unsigned row = 0; row < b; ++row)
          solution[row][mode] += times(column[form->component(row + 1) - 1], spectra[input][mode]);
      }
    lattice->from_modes(solution.data(), load);
  }

  void describe(StepperStatus &report) const override
  {
    report.path = Path::transform;
    report.reason = "The operator is the same in every cell of a uniform box: " + walls + ".";
    report.residual = std::max(report.residual, residual);
  }

private:
  // complete(mode, forces) is given [0 | I], and makes it the highest derivatives' rows of [A | B].
  void make_system(const std::function<void(std::size_t, Complex *)> &complete)
  {
    system = std::make_shared<ModeSystem>();
    system->size = form->size();
    system->n_inputs = b;
    system->block_of_mode.resize(lattice->n_modes());
    std::iota(system->block_of_mode.begin(), system->block_of_mode.end(), 0U);
    system->entries.assign(system->n_modes() * system->block_length(), 0.);
    std::vector<Complex> forces;
    for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
    {
      forces.assign(std::size_t(b) * (system->size + b), 0.);
      for (unsigned c = 0; c < b; ++c)
        forces[(system->size + c) * b + c] = 1;
      complete(mode, forces.data());
      form->fill_block(forces, &system->entries[mode * system->block_length()]);
    }
  }

  void transform_source(Entries &source, Spectra &spectra)
  {
    if (!jacobian)
      lattice->complete_load(source);
    lattice->to_modes(source, spectra.data());
  }

  void to_state(const Spectra &spectra, State &y)
  {
    for (std::size_t n = 0; n < y.size(); ++n)
      lattice->from_modes(&spectra[n], y[n], y.size());
  }

  Communicator communicator;
  unsigned threads;
  std::string walls;
  std::optional<Lattice> lattice;
  unsigned b = 0;
  std::optional<Companion> form;
  const ProbedOperator *jacobian_map = nullptr;
  std::optional<BlockOperator> jacobian;
  double residual = 0;
  std::shared_ptr<ModeSystem> system;

  std::optional<ModeStepper> engine;
  StepSnapper snapper;
  Entries sample;
  State stage, last_result;
};
} // namespace

std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const ProbedOperator &jacobian,
                                                const StepperOptions &options)
{
  auto path = std::make_unique<TransformPath>(dofs, std::vector{&jacobian}, 1, options);
  path->learn(jacobian);
  return path;
}

std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const Matrices &matrices,
                                                const StepperOptions &options)
{
  std::vector<const ProbedOperator *> operators;
  for (const auto &matrix : matrices)
    if (matrix)
      operators.push_back(matrix.get());
  auto path = std::make_unique<TransformPath>(dofs, operators, matrices.size() - 1, options);
  path->learn(matrices);
  return path;
}
} // namespace tgm::stepper
