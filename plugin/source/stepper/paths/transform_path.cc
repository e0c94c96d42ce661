#include "green/mode_stepper.h"
#include "green/small_matrix.h"
#include "krylov/legendre.h"
#include "stepper/box/mode_coordinates.h"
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
    : communicator(dofs.communicator()), options(options),
      n_nodes(options.tolerance > 0 ? 8 : options.n_nodes), stage(order)
  {
    const Box box(dofs, operators);
    walls = box.describe();
    lattice.emplace(box, dofs, options.n_threads);
    const double b = lattice->n_classes();
    const double columns = (order + 1) * (2. + order) + order * n_nodes;
    const double bytes = sizeof(Complex) * columns * b * b * double(lattice->n_modes());
    if (options.path != Path::transform && communicator.max(bytes) > most_bytes_per_rank)
      throw Unsuitable("The transform path's tables would take more than 4 GB on a rank.");
  }

  void learn(const ProbedOperator &map)
  {
    jacobian_map = &map;
    jacobian.emplace(*lattice, map, BlockOperator::Kind::jacobian);
    residual = jacobian->residual();
    modes = ModeCoordinates::of(*lattice, *jacobian);
    find_fastest_rate();
  }

  void learn(const Matrices &matrices)
  {
    const std::size_t order = stage.size();
    MatrixBlocks blocks(order + 1);
    for (std::size_t n = 0; n <= order; ++n)
      if (matrices[n])
      {
        blocks[n].emplace(*lattice, matrices[n]->op(),
                          n < order ? BlockOperator::Kind::matrix
                                    : BlockOperator::Kind::leading_matrix);
        residual = std::max(residual, blocks[n]->residual());
      }
    modes = ModeCoordinates::of(*lattice, blocks, communicator);
    find_fastest_rate();
  }

  // The Gauss rule is exact for a polynomial on any part of its span. Two halves gain some digits
  // on one of a higher degree.
  double follow(const PolynomialSource &source, double t, double dt, Accuracy /*accuracy*/,
                const Outputs &outputs, State &y) override
  {
    if (!linear.stepper)
      start(linear, gauss_rule(n_nodes), {{{0, {}, {{}, 0, [](double) { return 0.; }}}}, {}});
    set_source(source);
    Entries ends = outputs.fractions;
    if (ends.empty() && source.n_coefficients() > n_nodes)
      ends.push_back(0.5);
    ends.push_back(1);

    load_state(linear, y);
    // The engine's time starts at 0, so that the fractions lose no digits.
    followed_size = dt;
    linear.stepper->set_time(0);
    for (std::size_t k = 0; k < ends.size(); ++k)
    {
      const double now = linear.stepper->time();
      if (ends[k] * dt != now)
        linear.stepper->advance({linear.snapper.snap(t + now, ends[k] * dt - now), ends[k] * dt});
      if (k < outputs.fractions.size())
      {
        to_state(linear.stepper->state(), stage);
        outputs.observe(k, stage);
      }
    }
    return store_state(linear, y);
  }

  double advance(const StageSource &sample, double t, double dt, double /*tolerance*/,
                 State &y) override
  {
    sampler = &sample;
    if (!staged.stepper)
      start(staged, exponential_scheme(options.nonlinear_scheme),
            {{},
             [this](double time, const Spectra &state, Spectra &source)
             {
               to_state(state, stage);
               (*sampler)(time, stage, sampled);
               modes->source_to_modes(sampled, source);
             }});
    load_state(staged, y);
    staged.stepper->set_time(t);
    staged.stepper->advance({staged.snapper.snap(t, dt), t + dt});
    return store_state(staged, y);
  }

  unsigned highest_degree() const override { return n_nodes - 1; }

  double drift_rate() const override
  {
    return noise_margin * std::max(residual, epsilon) * fastest_rate;
  }

  double apply_jacobian(const Entries &y, Entries &result) override
  {
    jacobian->apply(y, result);
    return jacobian->uncertainty() * jacobian_map->norm(y);
  }

  void solve_leading(Entries &load) override { modes->solve_leading(load); }

  void describe(Journal &journal) const
  {
    journal.path = Path::transform;
    journal.reason = "The operator is the same in every cell of a uniform box: " + walls + ".";
    journal.residual = std::max(journal.residual, residual);
  }

private:
  struct Engine
  {
    std::optional<ModeStepper> stepper;
    StepSnapper snapper;
    // Which need not be transformed again.
    State last_result;
  };

  // The largest entry of a block's A. For waves that is a rate's square, which overstates it.
  void find_fastest_rate()
  {
    const ModeSystem &system = *modes->system;
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
      for (std::size_t k = 0; k < std::size_t(system.size) * system.size; ++k)
        fastest_rate = std::max(fastest_rate, taxicab(system.block(block)[k]));
    fastest_rate = communicator.max(fastest_rate);
  }

  void start(Engine &engine, Tableau tableau, Forcing forcing)
  {
    engine.stepper.emplace(modes->system, std::move(tableau), std::move(forcing),
                           Spectra(modes->system->size), 0,
                           ModeStepper::Options{options.n_threads, false, 256 << 20});
  }

  void load_state(Engine &engine, const State &y)
  {
    const bool changed = communicator.any(y != engine.last_result);
    engine.last_result.clear();
    for (unsigned n = 0; n < y.size() && changed; ++n)
      modes->to_modes(y[n], n, engine.stepper->state());
  }

  // Returns the error, which is only rounding.
  double store_state(Engine &engine, State &y)
  {
    to_state(engine.stepper->state(), y);
    engine.last_result = y;
    return product_rounding;
  }

  // The engine keeps the shapes' spectra for as long as the shapes stay the same.
  void set_source(const PolynomialSource &source)
  {
    const bool is_new = !std::equal(
      source.terms.begin(), source.terms.end(), followed.terms.begin(), followed.terms.end(),
      [](const auto &a, const auto &b) { return a.shape == b.shape; });
    followed = source;
    if (!is_new && has_source)
      return;
    std::vector<SeparableSource> sources;
    Spectra spectra(modes->system->n_inputs);
    for (std::size_t k = 0; k < source.terms.size(); ++k)
    {
      modes->source_to_modes(*source.terms[k].shape, spectra);
      const auto factor = [this, k](double time)
      { return legendre::value(followed.terms[k].factor, time / followed_size); };
      for (unsigned c = 0; c < spectra.size(); ++c)
        sources.push_back({c, std::move(spectra[c]), {{}, 0, factor}});
    }
    linear.stepper->set_separable(std::move(sources));
    has_source = true;
  }

  void to_state(const Spectra &spectra, State &y)
  {
    for (unsigned n = 0; n < y.size(); ++n)
      modes->from_modes(spectra, n, y[n]);
  }

  Communicator communicator;
  const StepperOptions &options;
  unsigned n_nodes;
  std::string walls;
  std::optional<Lattice> lattice;
  const ProbedOperator *jacobian_map = nullptr;
  std::optional<BlockOperator> jacobian;
  double residual = 0;
  double fastest_rate = 0;
  std::unique_ptr<ModeCoordinates> modes;

  Engine linear, staged;
  PolynomialSource followed;
  bool has_source = false;
  double followed_size = 1;
  const StageSource *sampler = nullptr;
  Entries sampled;
  State stage;
};
} // namespace

std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const ProbedOperator &jacobian,
                                                const StepperOptions &options, Journal &journal)
{
  auto path = std::make_unique<TransformPath>(dofs, std::vector{&jacobian}, 1, options);
  path->learn(jacobian);
  path->describe(journal);
  return path;
}

std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const Matrices &matrices,
                                                const StepperOptions &options, Journal &journal)
{
  std::vector<const ProbedOperator *> operators;
  for (const auto &matrix : matrices)
    if (matrix)
      operators.push_back(&matrix->op());
  auto path = std::make_unique<TransformPath>(dofs, operators, matrices.size() - 1, options);
  path->learn(matrices);
  path->describe(journal);
  return path;
}
} // namespace tgm::stepper
