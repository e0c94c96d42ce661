#include "base/text.h"
#include "fe/block_operator.h"
#include "green/mode_stepper.h"
#include "green/small_matrix.h"
#include "green/step_snapper.h"

#include <tgm/exceptions.h>

#include <numeric>

namespace tgm::detail
{
namespace
{
// The first-order form of an equation of this order in time. last_rows(mode, rows) completes the
// rows of [A | B] that give the highest derivative, which start as [0 | I].
std::shared_ptr<ModeSystem>
companion_system(const Lattice &lattice, unsigned order,
                 const std::function<void(std::size_t, Complex *)> &last_rows)
{
  const unsigned b = lattice.n_classes();
  auto system = std::make_shared<ModeSystem>();
  system->size = order * b;
  system->n_inputs = b;
  system->block_of_mode.resize(lattice.space().n_modes());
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
  return system;
}
} // namespace

class BlockStepper::Implementation
{
public:
  Implementation(const MeshDescription &mesh, unsigned n_nodes, double tolerance, unsigned threads)
    : lattice(mesh, threads), rule(gauss_rule(n_nodes)), tolerance(tolerance), threads(threads),
      zero(lattice.n_dofs(), 0.), source(lattice.n_classes())
  {
  }

  void learn(const RightHandSide &f, double time)
  {
    jacobian.emplace(
      lattice, [&](const Values &y, Values &result) { f(time, y, result); }, tolerance, "f");
    learnt_at = time;
    residual = jacobian->residual();
    const std::size_t b = lattice.n_classes();
    system = companion_system(lattice, 1,
                              [&](std::size_t mode, Complex *rows)
                              { std::copy_n(jacobian->block(mode), b * b, rows); });
  }

  void learn(const std::vector<LinearMap> &matrices, Load given_load)
  {
    if (matrices.size() < 2 || !matrices.back())
      throw InputError("The matrix form needs at least two matrices, and the last cannot be null.");
    std::vector<std::optional<BlockOperator>> blocks(matrices.size());
    for (std::size_t n = 0; n < matrices.size(); ++n)
      if (matrices[n])
        residual = std::max(
          residual, blocks[n]
                      .emplace(lattice, matrices[n], tolerance, "Matrix " + std::to_string(n))
                      .residual());
    const unsigned b = lattice.n_classes();
    const auto order = static_cast<unsigned>(matrices.size() - 1);
    const auto solve_for_highest = [&](std::size_t mode, Complex *rows)
    {
      for (unsigned n = 0; n < order; ++n)
        if (blocks[n])
          std::transform(blocks[n]->block(mode), blocks[n]->block(mode) + b * b, rows + n * b * b,
                         std::negate());
      std::vector<Complex> leading(blocks[order]->block(mode), blocks[order]->block(mode) + b * b);
      if (!solve(b, (order + 1) * b, leading.data(), rows) ||
          column_norm(b, rows + order * b * b) * blocks[order]->uncertainty() > 1)
        throw InputError("The matrix of the highest time derivative is singular. That makes a "
                         "constraint, which cannot be stepped in time.");
    };
    system = companion_system(lattice, order, solve_for_highest);
    load = std::move(given_load);
  }

  void declare_source(std::vector<DeclaredTerm> terms)
  {
    std::vector<Term> transformed(terms.size(), {Spectra(lattice.n_classes()), {}});
    for (std::size_t k = 0; k < terms.size(); ++k)
    {
      if (!terms[k].factor)
        throw InputError("A declared source term has no function of time.");
      lattice.to_modes(terms[k].shape, transformed[k].shape.data());
      transformed[k].factor = std::move(terms[k].factor);
    }
    declared = std::move(transformed);
  }

  void step(const RightHandSide &f, double t, double dt, std::vector<Values> &y)
  {
    const unsigned b = lattice.n_classes();
    if (!system)
      throw InputError("tgm::Stepper needs a successful reinit() first.");
    if (bool(f) != jacobian.has_value() || y.size() * b != system->size)
      throw InputError(jacobian ? "After reinit() with f, a step takes f and one vector."
                                : "After reinit_matrices(), a step takes no f, and " +
                                    std::to_string(system->size / b) + " vector(s).");
    if (!(dt >= 0) || !std::isfinite(t + dt))
      throw InputError("The time must be finite, and the step finite and not negative.");
    right_hand_side = &f;
    if (!engine)
      start_engine();
    const bool unchanged = y == last_result;
    last_result.clear();
    for (std::size_t n = 0; n < y.size() && !unchanged; ++n)
      lattice.to_modes(y[n], &engine->state()[n * b]);
    if (dt > 0)
    {
      engine->set_time(t);
      engine->advance({snapper.snap(t, dt), t + dt});
      if (!engine->is_finite())
        throw RunError("The solution is not finite at t = " + rounded_text(t + dt) + ".");
      if (f)
        check(f);
    }
    for (std::size_t n = 0; n < y.size(); ++n)
      lattice.from_modes(&engine->state()[n * b], y[n]);
    last_result = y;
  }

  std::shared_ptr<ModeSystem> system;
  double residual = 0;

private:
  void start_engine()
  {
    Forcing forcing;
    forcing.sampled = [this](double time, const Spectra & /*y*/, Spectra &s)
    {
      sample(time);
      s = source;
    };
    ModeStepper::Options options;
    options.threads = threads;
    options.cache_bytes = 256 << 20;
    engine.emplace(system, rule, std::move(forcing), Spectra(system->size), 0, options);
  }

  void sample(double time)
  {
    sampled_at = time;
    if (declared)
    {
      for (Spectrum &spectrum : source)
        spectrum.assign(system->n_modes(), 0.);
      for (const Term &term : *declared)
        add_scaled(source, term.factor(time), term.shape);
      return;
    }
    if (jacobian)
      (*right_hand_side)(time, zero, image);
    else if (load)
      load(time, image);
    else
      return;
    lattice.to_modes(image, source.data());
  }

  // Whether f(time, y) = J y + s, up to the tolerance and what the blocks' uncertainty explains.
  bool agrees(const RightHandSide &f, double time, const Spectra &y, const Spectra &s)
  {
    lattice.from_modes(y.data(), argument);
    f(time, argument, image);
    difference.resize(y.size());
    lattice.to_modes(image, difference.data());
    const double scale = lattice.norm(difference) + lattice.norm(s);
    add_scaled(difference, -1, s);
    jacobian->add_product(-1, y, difference);
    const double excess = lattice.norm(difference) - jacobian->uncertainty() * lattice.norm(y);
    if (!(excess <= tolerance * scale))
      return false;
    residual = excess > 0 ? std::max(residual, excess / scale) : residual;
    return true;
  }

  // Probes cannot see a J that changes, so f is tried on the new state, at the step's last node.
  // A tiny state is magnified, past the absolute tolerance of any solver inside f.
  void check(const RightHandSide &f)
  {
    trial = engine->state();
    if (const double norm = lattice.norm(trial); norm > 0 && norm < 1)
      add_scaled(trial, 1 / norm - 1, trial);
    if (agrees(f, sampled_at, trial, source))
      return;
    const auto is_affine_at = [&](double time)
    {
      Spectra s(lattice.n_classes());
      f(time, zero, image);
      lattice.to_modes(image, s.data());
      return agrees(f, time, trial, s);
    };
    const std::string when = " at t = " + rounded_text(sampled_at);
    if (declared && is_affine_at(sampled_at))
      throw InputError("The declared source differs from f(t, 0)" + when + ".");
    if (is_affine_at(learnt_at))
      throw InputError("J changes with time: f(t, y) - f(t, 0)" + when +
                       " is not what it was at t = " + rounded_text(learnt_at) + ".");
    throw InputError("f is not affine at the solution" + when +
                     ", or it has changed with time since "
                     "reinit(). Call reinit() again after changing the operator.");
  }

  struct Term
  {
    Spectra shape;
    std::function<double(double)> factor;
  };

  Lattice lattice;
  Tableau rule;
  double tolerance;
  unsigned threads;
  std::optional<BlockOperator> jacobian;
  double learnt_at = 0;
  Load load;
  std::optional<std::vector<Term>> declared;
  const RightHandSide *right_hand_side = nullptr;
  std::optional<ModeStepper> engine;
  StepSnapper snapper;
  std::vector<Values> last_result;
  Values zero, argument, image;
  Spectra source, trial, difference;
  double sampled_at = 0;
};

BlockStepper::BlockStepper(const MeshDescription &mesh, unsigned n_nodes, double tolerance,
                           unsigned n_threads)
{
  if (n_nodes < 1 || n_nodes > 8 || n_threads < 1 || !(tolerance >= 0))
    throw InputError(
      "AdditionalData needs 1 to 8 nodes, at least 1 thread, and a tolerance of at least 0.");
  implementation = std::make_unique<Implementation>(mesh, n_nodes, tolerance, n_threads);
}

BlockStepper::~BlockStepper() = default;

void BlockStepper::learn(const RightHandSide &f, double time)
{
  implementation->learn(f, time);
}

void BlockStepper::learn(const std::vector<LinearMap> &matrices, Load load)
{
  implementation->learn(matrices, std::move(load));
}

bool BlockStepper::has_learnt() const
{
  return implementation->system != nullptr;
}

void BlockStepper::declare_source(std::vector<DeclaredTerm> terms)
{
  implementation->declare_source(std::move(terms));
}

void BlockStepper::step(const RightHandSide &f, double t, double dt, std::vector<Values> &y)
{
  implementation->step(f, t, dt, y);
}

double BlockStepper::residual() const
{
  return implementation->residual;
}
} // namespace tgm::detail
