#include "fe/block_operator.h"
#include "fe/propagator.h"
#include "green/mode_stepper.h"
#include "green/small_matrix.h"
#include "green/step_snapper.h"

#include <numeric>

namespace tgm::fe
{
namespace
{
// Unless it is demanded, the path gives way where its tables would take more bytes than this.
constexpr double most_bytes_per_rank = 4e9;

class TransformPath : public Propagator
{
public:
  TransformPath(const Unknowns &unknowns, const std::vector<const AffineMap *> &operators,
                unsigned order, const StepperOptions &options)
    : communicator(unknowns.communicator()), threads(options.n_threads), stage(order)
  {
    const Box box(unknowns, operators);
    walls = box.describe();
    lattice.emplace(box, unknowns, threads);
    b = lattice->n_classes();
    const double columns = (order + 1) * (2. + order) + order * options.n_nodes;
    const double bytes = sizeof(Complex) * columns * b * b * double(lattice->n_modes());
    if (options.path != Path::transform && communicator.max(bytes) > most_bytes_per_rank)
      throw Unsuitable("The transform path's tables would take more than 4 GB on a rank.");
  }

  void learn(const AffineMap &map)
  {
    jacobian_map = &map;
    jacobian.emplace(*lattice, map, BlockOperator::Kind::jacobian);
    residual = jacobian->residual();
    make_system([&](std::size_t mode, Complex *rows)
                { std::copy_n(jacobian->block(mode), b * b, rows); });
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
      [&](std::size_t mode, Complex *rows)
      {
        for (std::size_t n = 0; n < order; ++n)
          if (blocks[n])
            std::transform(blocks[n]->block(mode), blocks[n]->block(mode) + b * b, rows + n * b * b,
                           std::negate());
        leading.assign(blocks[order]->block(mode), blocks[order]->block(mode) + b * b);
        singular = singular || !solve(b, (order + 1) * b, leading.data(), rows) ||
                   column_norm(b, rows + order * b * b) * blocks[order]->uncertainty() > 1;
      });
    if (communicator.any(singular))
      throw Unsuitable("The matrix of the highest time derivative is singular, or nearly so.");
  }

  void prepare(Tableau tableau, const std::vector<Values> &given_shapes) override
  {
    shapes.assign(given_shapes.size(), Spectra(b));
    for (std::size_t k = 0; k < shapes.size(); ++k)
      transform_source(given_shapes[k], shapes[k]);
    is_staged = tableau.nodes[0] == 0;
    Forcing forcing;
    forcing.sampled = [this](double time, const Spectra &y, Spectra &s) { sample(time, y, s); };
    ModeStepper::Options options;
    options.threads = threads;
    options.cache_bytes = 256 << 20;
    engine.emplace(system, std::move(tableau), std::move(forcing), Spectra(system->size), 0,
                   options);
    last_result.clear();
  }

  void advance(const Sampler &given_sampler, double t, double dt, State &y) override
  {
    sampler = &given_sampler;
    const bool changed = communicator.any(y != last_result);
    last_result.clear();
    for (std::size_t n = 0; n < y.size() && changed; ++n)
      lattice->to_modes(y[n], &engine->state()[n * b]);
    engine->set_time(t);
    engine->advance({snapper.snap(t, dt), t + dt});
    to_state(engine->state(), y);
    last_result = y;
  }

  double apply_jacobian(const Values &y, Values &result) const override
  {
    jacobian->apply(y, result);
    return jacobian->uncertainty() * jacobian_map->norm(y);
  }

  // The last rows of B are the inverse.
  void solve_leading(Values &load) override
  {
    Spectra spectra(b);
    transform_source(load, spectra);
    Spectra solution(b, Spectrum(system->n_modes(), 0.));
    for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
      for (unsigned input = 0; input < b; ++input)
      {
        const Complex *column = system->block(mode) + (system->size + input + 1) * system->size - b;
        for (unsigned row = 0; row < b; ++row)
          solution[row][mode] += times(column[row], spectra[input][mode]);
      }
    lattice->from_modes(solution.data(), load);
  }

  void describe(detail::Report &report) const override
  {
    report.path = Path::transform;
    report.reason = "The operator is the same in every cell of a uniform box: " + walls + ".";
    report.residual = std::max(report.residual, residual);
  }

private:
  // The equation's first-order form. last_rows(mode, rows) completes the rows of [A | B] that give
  // the highest derivative, which start as [0 | I].
  void make_system(const std::function<void(std::size_t, Complex *)> &last_rows)
  {
    system = std::make_shared<ModeSystem>();
    system->size = stage.size() * b;
    system->n_inputs = b;
    system->block_of_mode.resize(lattice->n_modes());
    std::iota(system->block_of_mode.begin(), system->block_of_mode.end(), 0U);
    system->entries.assign(system->n_modes() * system->block_length(), 0.);
    std::vector<Complex> rows;
    for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
    {
      rows.assign(std::size_t(b) * (system->size + b), 0.);
      for (unsigned c = 0; c < b; ++c)
        rows[(system->size + c) * b + c] = 1;
      last_rows(mode, rows.data());
      Complex *entries = &system->entries[mode * system->block_length()];
      for (unsigned row = 0; row + b < system->size; ++row)
        entries[(row + b) * system->size + row] = 1;
      for (unsigned column = 0; column < system->size + b; ++column)
        std::copy_n(&rows[column * b], b, &entries[(column + 1) * system->size - b]);
    }
  }

  void transform_source(Values source, Spectra &spectra)
  {
    if (!jacobian)
      lattice->complete_load(source);
    lattice->to_modes(source, spectra.data());
  }

  void to_state(const Spectra &spectra, State &y)
  {
    for (std::size_t n = 0; n < y.size(); ++n)
      lattice->from_modes(&spectra[n * b], y[n]);
  }

  void sample(double time, const Spectra &y, Spectra &s)
  {
    if (is_staged)
      to_state(y, stage);
    (*sampler)(time, stage, sampled);
    if (sampled.has_rest)
      transform_source(sampled.rest, s);
    else
      for (Spectrum &spectrum : s)
        spectrum.assign(shapes.empty() ? 0 : system->n_modes(), 0.);
    for (std::size_t k = 0; k < shapes.size(); ++k)
      for (unsigned c = 0; c < b; ++c)
        for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
          s[c][mode] += sampled.factors[k] * shapes[k][c][mode];
  }

  Communicator communicator;
  unsigned threads;
  std::string walls;
  std::optional<Lattice> lattice;
  unsigned b = 0;
  const AffineMap *jacobian_map = nullptr;
  std::optional<BlockOperator> jacobian;
  double residual = 0;
  std::shared_ptr<ModeSystem> system;

  std::vector<Spectra> shapes;
  bool is_staged = false;
  std::optional<ModeStepper> engine;
  StepSnapper snapper;
  const Sampler *sampler = nullptr;
  Sample sampled;
  State stage, last_result;
};
} // namespace

std::unique_ptr<Propagator> make_transform_path(const Unknowns &unknowns, const AffineMap &jacobian,
                                                const StepperOptions &options)
{
  auto path = std::make_unique<TransformPath>(unknowns, std::vector{&jacobian}, 1, options);
  path->learn(jacobian);
  return path;
}

std::unique_ptr<Propagator> make_transform_path(const Unknowns &unknowns, const Matrices &matrices,
                                                const StepperOptions &options)
{
  std::vector<const AffineMap *> operators;
  for (const auto &matrix : matrices)
    if (matrix)
      operators.push_back(matrix.get());
  auto path = std::make_unique<TransformPath>(unknowns, operators, matrices.size() - 1, options);
  path->learn(matrices);
  return path;
}
} // namespace tgm::fe
