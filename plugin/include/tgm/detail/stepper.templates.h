#pragma once

// The definitions of tgm::Stepper's members. Include <tgm/stepper.h>.

namespace tgm
{
inline void StepperOptions::declare_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  const StepperOptions defaults;
  const auto text = [](auto value) { return Patterns::Tools::to_string(value); };
  prm.declare_entry("Nodes", text(defaults.n_nodes), Patterns::Integer(1, 8),
                    "Gauss nodes per step.");
  prm.declare_entry("Nonlinear scheme", defaults.nonlinear_scheme,
                    Patterns::Selection(detail::nonlinear_schemes()),
                    "Replaces the Gauss rule when there is a nonlinear term.");
  prm.declare_entry("Path", "automatic", Patterns::Selection("automatic|transform|krylov"),
                    "How the propagator is applied.");
  prm.declare_entry("Krylov tolerance", text(defaults.krylov_tolerance), Patterns::Double(0, 1),
                    "The Krylov method's relative error in one step.");
  prm.declare_entry("Maximum basis size", text(defaults.max_basis_size), Patterns::Integer(16),
                    "The most vectors in a Krylov basis.");
  prm.declare_entry(
    "Check tolerance", text(defaults.check_tolerance), Patterns::Double(0),
    "The relative amount by which the right-hand side may differ from an affine map.");
  prm.declare_entry("Threads", text(defaults.n_threads), Patterns::Integer(1),
                    "Threads for transforms and weights.");
}

inline void StepperOptions::parse_parameters(const dealii::ParameterHandler &prm)
{
  n_nodes = prm.get_integer("Nodes");
  nonlinear_scheme = prm.get("Nonlinear scheme");
  const std::string name = prm.get("Path");
  path = name == "transform" ? Path::transform : name == "krylov" ? Path::krylov : Path::automatic;
  krylov_tolerance = prm.get_double("Krylov tolerance");
  max_basis_size = prm.get_integer("Maximum basis size");
  check_tolerance = prm.get_double("Check tolerance");
  n_threads = prm.get_integer("Threads");
}

template <typename VectorType>
template <int dim, int spacedim>
void Stepper<VectorType>::reset(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                const Constraints &constraints)
{
  engine.reset();
  declared.reset();
  status = {};
  description = {detail::describe(dof_handler), detail::describe(constraints), {}};
}

template <typename VectorType>
detail::Description Stepper<VectorType>::take_description(const VectorType &layout)
{
  detail::Description taken = *std::exchange(description, std::nullopt);
  taken.layout = detail::describe_layout(layout);
  argument = std::make_shared<detail::Argument<VectorType>>(layout);
  return taken;
}

template <typename VectorType>
void Stepper<VectorType>::start(const Function &f, const VectorType &layout, double time)
{
  engine = detail::make_engine(take_description(layout), data, on_arrays(f), time);
  update_status();
}

template <typename VectorType>
detail::RightHandSide Stepper<VectorType>::on_arrays(const Function &f)
{
  if (!f)
    throw InputError("tgm::Stepper was given an empty f.");
  return [this, &f](double t, const detail::Values &y, detail::Values &result)
  { detail::to_values(f(t, (*argument)(y)), result); };
}

template <typename VectorType>
void Stepper<VectorType>::update_status()
{
  detail::Report report = engine->report();
  status.path = report.path;
  status.reason = std::move(report.reason);
  status.residual = report.residual;
  status.n_evaluations = report.n_evaluations;
  status.n_substeps = report.n_substeps;
}

template <typename VectorType>
template <int dim, int spacedim>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                 const Constraints &constraints, const Function &f)
{
  reset(dof_handler, constraints);
  if constexpr (detail::is_block_vector<VectorType> || detail::is_partitioned<VectorType> ||
                detail::is_wrapper<VectorType>)
    status.reason =
      "The first step will pick the path, when it shows how the vectors are laid out.";
  else
    start(f, VectorType(dof_handler.n_dofs()), 0);
}

template <typename VectorType>
template <int dim, int spacedim>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                 const Constraints &constraints, const Function &f,
                                 const VectorType &layout, double time)
{
  reset(dof_handler, constraints);
  start(f, layout, time);
}

template <typename VectorType>
template <int dim, int spacedim, typename MatrixType>
void Stepper<VectorType>::reinit_matrices(
  const dealii::DoFHandler<dim, spacedim> &dof_handler, const Constraints &constraints,
  std::initializer_list<MatrixType *> matrices, const VectorType &layout,
  const std::function<VectorType(double)> &load,
  const std::function<VectorType(const VectorType &)> &solve_leading)
{
  using detail::Values;
  reset(dof_handler, constraints);
  detail::Description taken = take_description(layout);
  const auto product = std::make_shared<VectorType>(layout);
  detail::MatrixEquation equation;
  for (MatrixType *matrix : matrices)
    if (detail::LinearMap &map = equation.matrices.emplace_back(); matrix != nullptr)
      map = [matrix, product, vector = argument](const Values &y, Values &result)
      {
        matrix->vmult(*product, (*vector)(y));
        detail::to_values(*product, result);
      };
  if (load)
    equation.load = [load](double t, Values &result) { detail::to_values(load(t), result); };
  if (solve_leading)
    equation.solve_leading = [solve_leading, vector = argument](const Values &b, Values &result)
    { detail::to_values(solve_leading((*vector)(b)), result); };
  engine = detail::make_engine(std::move(taken), data, std::move(equation));
  update_status();
}

template <typename VectorType>
void Stepper<VectorType>::declare_source(const std::vector<SourceTerm> &terms)
{
  if (!engine && !description)
    throw InputError("tgm::Stepper needs a successful reinit() before a source is declared.");
  declared.emplace(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k)
  {
    detail::to_values(terms[k].shape, (*declared)[k].shape);
    (*declared)[k].factor = terms[k].factor;
  }
}

template <typename VectorType>
void Stepper<VectorType>::set_nonlinear_term(const Function &term)
{
  nonlinear_term = nullptr;
  if (term)
    nonlinear_term = [term](double t, const std::vector<VectorType> &y) { return term(t, y[0]); };
}

template <typename VectorType>
void Stepper<VectorType>::set_boundary_values(
  const std::function<Constraints(double)> &constraints_at)
{
  callbacks.constraints_at = nullptr;
  if (constraints_at)
    callbacks.constraints_at = [constraints_at](double t)
    { return detail::describe(constraints_at(t)); };
}

template <typename VectorType>
double Stepper<VectorType>::step(detail::RightHandSide f, double t, double delta_t, VectorType *y,
                                 std::size_t n)
{
  if (!engine)
    throw InputError("tgm::Stepper needs a successful reinit() first.");
  if (declared)
    engine->declare_source(*declared);
  declared.reset();

  callbacks.f = std::move(f);
  callbacks.nonlinear_term = nullptr;
  std::vector<VectorType> stage(y, y + (nonlinear_term ? n : 0));
  if (nonlinear_term)
    callbacks.nonlinear_term = [&](double time, const detail::State &values, detail::Values &result)
    {
      for (std::size_t k = 0; k < n; ++k)
        detail::from_values(values[k], stage[k], detail::has_ghost_values(y[k]));
      detail::to_values(nonlinear_term(time, stage), result);
    };

  state.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    detail::to_values(y[k], state[k]);
  engine->step(callbacks, t, delta_t, state);
  for (std::size_t k = 0; k < n; ++k)
    detail::from_values(state[k], y[k], detail::has_ghost_values(y[k]));
  status.delta_t_guess = delta_t;
  update_status();
  return t + delta_t;
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(const Function &f, double t, double delta_t,
                                                 VectorType &y)
{
  if (description)
    start(f, y, t);
  return step(on_arrays(f), t, delta_t, &y, 1);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(std::vector<Function> &F,
                                                 std::vector<Inverse> & /*J_inverse*/, double t,
                                                 double delta_t, VectorType &y)
{
  const auto sum = [&F](const double time, const VectorType &vector)
  {
    VectorType total = F.at(0)(time, vector);
    for (std::size_t k = 1; k < F.size(); ++k)
      total += F[k](time, vector);
    return total;
  };
  return evolve_one_time_step(sum, t, delta_t, y);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(double t, double delta_t,
                                                 std::vector<VectorType> &y)
{
  return step({}, t, delta_t, y.data(), y.size());
}
} // namespace tgm
