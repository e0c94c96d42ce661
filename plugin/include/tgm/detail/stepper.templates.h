#pragma once

// The definitions of tgm::Stepper's members. Include <tgm/stepper.h>.

namespace tgm
{
namespace detail
{
template <typename VectorType>
void to_values(const VectorType &vector, Values &values)
{
  values.assign(vector.begin(), vector.end());
}

template <typename VectorType>
void from_values(const Values &values, VectorType &vector)
{
  if (vector.size() != values.size())
    throw InputError("A vector's size is not the number of degrees of freedom.");
  std::copy(values.begin(), values.end(), vector.begin());
}
} // namespace detail

template <typename VectorType>
void Stepper<VectorType>::AdditionalData::declare_parameters(dealii::ParameterHandler &prm)
{
  const AdditionalData defaults;
  prm.declare_entry("Nodes", std::to_string(defaults.n_nodes), dealii::Patterns::Integer(1, 8),
                    "Gauss nodes per step.");
  prm.declare_entry(
    "Check tolerance", std::to_string(defaults.tolerance), dealii::Patterns::Double(0),
    "The relative amount by which the right-hand side may differ from an affine map.");
  prm.declare_entry("Threads", std::to_string(defaults.n_threads), dealii::Patterns::Integer(1),
                    "Threads for transforms and weights.");
}

template <typename VectorType>
void Stepper<VectorType>::AdditionalData::parse_parameters(const dealii::ParameterHandler &prm)
{
  n_nodes = prm.get_integer("Nodes");
  tolerance = prm.get_double("Check tolerance");
  n_threads = prm.get_integer("Threads");
}

template <typename VectorType>
template <int dim>
void Stepper<VectorType>::reset(const dealii::DoFHandler<dim> &dof_handler,
                                const dealii::AffineConstraints<double> &constraints)
{
  engine.reset();
  status = {};
  engine.emplace(detail::describe_mesh(dof_handler, constraints), data.n_nodes, data.tolerance,
                 data.n_threads);
}

template <typename VectorType>
detail::BlockStepper &Stepper<VectorType>::initialised_engine()
{
  if (!engine)
    throw InputError("tgm::Stepper needs a successful reinit() first.");
  return *engine;
}

template <typename VectorType>
detail::RightHandSide Stepper<VectorType>::on_arrays(const Function &f, const VectorType &layout)
{
  return
    [this, &f, argument = layout](double t, const detail::Values &y, detail::Values &result) mutable
  {
    detail::from_values(y, argument);
    ++status.n_evaluations;
    detail::to_values(f(t, argument), result);
  };
}

template <typename VectorType>
template <int dim>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim> &dof_handler,
                                 const dealii::AffineConstraints<double> &constraints,
                                 const Function &f)
{
  if constexpr (dealii::IsBlockVector<VectorType>::value)
    reset(dof_handler, constraints);
  else
    reinit(dof_handler, constraints, f, VectorType(dof_handler.n_dofs()), 0);
}

template <typename VectorType>
template <int dim>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim> &dof_handler,
                                 const dealii::AffineConstraints<double> &constraints,
                                 const Function &f, const VectorType &layout, double time)
{
  reset(dof_handler, constraints);
  engine->learn(on_arrays(f, layout), time);
  status.residual = engine->residual();
}

template <typename VectorType>
template <int dim, typename MatrixType>
void Stepper<VectorType>::reinit_matrices(const dealii::DoFHandler<dim> &dof_handler,
                                          const dealii::AffineConstraints<double> &constraints,
                                          std::initializer_list<MatrixType *> matrices,
                                          const VectorType &layout,
                                          const std::function<VectorType(double)> &load)
{
  reset(dof_handler, constraints);
  VectorType argument = layout;
  VectorType product = layout;
  std::vector<detail::LinearMap> maps;
  for (MatrixType *matrix : matrices)
    if (matrix == nullptr)
      maps.emplace_back();
    else
      maps.emplace_back(
        [&, matrix](const detail::Values &y, detail::Values &result)
        {
          detail::from_values(y, argument);
          matrix->vmult(product, argument);
          detail::to_values(product, result);
        });
  const auto load_values = [load](double t, detail::Values &result)
  { detail::to_values(load(t), result); };
  engine->learn(maps, load ? detail::Load(load_values) : detail::Load());
  status.residual = engine->residual();
}

template <typename VectorType>
void Stepper<VectorType>::declare_source(const std::vector<SourceTerm> &terms)
{
  std::vector<detail::DeclaredTerm> declared(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k)
  {
    detail::to_values(terms[k].shape, declared[k].shape);
    declared[k].factor = terms[k].factor;
  }
  initialised_engine().declare_source(std::move(declared));
}

template <typename VectorType>
double Stepper<VectorType>::step(const detail::RightHandSide &f, double t, double delta_t,
                                 VectorType *y, std::size_t n)
{
  if (!initialised_engine().has_learnt() && f)
    engine->learn(f, t);
  state.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    detail::to_values(y[k], state[k]);
  engine->step(f, t, delta_t, state);
  for (std::size_t k = 0; k < n; ++k)
    detail::from_values(state[k], y[k]);
  status.delta_t_guess = delta_t;
  status.residual = engine->residual();
  return t + delta_t;
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(const Function &f, double t, double delta_t,
                                                 VectorType &y)
{
  return step(on_arrays(f, y), t, delta_t, &y, 1);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(std::vector<Function> &F,
                                                 std::vector<Inverse> & /*J_inverse*/, double t,
                                                 double delta_t, VectorType &y)
{
  const auto sum = [&F](const double time, const VectorType &argument)
  {
    VectorType total = F.at(0)(time, argument);
    for (std::size_t k = 1; k < F.size(); ++k)
      total += F[k](time, argument);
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
