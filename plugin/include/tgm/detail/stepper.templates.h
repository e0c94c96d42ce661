#pragma once

// The definitions of tgm::Stepper's members. Include <tgm/stepper.h>.

namespace tgm
{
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
  detail::Description taken = take_description(layout);
  engine = detail::make_rate_engine(std::move(taken), data, on_arrays(f), time);
  update_status();
}

template <typename VectorType>
detail::RightHandSide Stepper<VectorType>::on_arrays(const Function &f)
{
  if (!f)
    throw InputError("tgm::Stepper was given an empty f.");
  return [&f, argument = argument](double t, const detail::Entries &y, detail::Entries &result)
  { detail::to_entries(f(t, (*argument)(y)), result); };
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
template <int dim, int spacedim>
void Stepper<VectorType>::reinit_matrices(
  const dealii::DoFHandler<dim, spacedim> &dof_handler, const Constraints &constraints,
  const std::vector<MatrixPointer> &matrices, const VectorType &layout,
  const std::function<VectorType(double)> &load,
  const std::function<VectorType(const VectorType &)> &solve_leading)
{
  using detail::Entries;
  reset(dof_handler, constraints);
  detail::Description taken = take_description(layout);
  const auto product = std::make_shared<VectorType>(layout);
  detail::GivenMatrices equation;
  for (const MatrixPointer &matrix : matrices)
    if (detail::LinearMap &map = equation.matrices.emplace_back(); matrix.vmult)
      map = [matrix, product, vector = argument](const Entries &y, Entries &result)
      {
        matrix.vmult(*product, (*vector)(y));
        detail::to_entries(*product, result);
      };
  if (load)
    equation.load = [load](double t, Entries &result) { detail::to_entries(load(t), result); };
  if (solve_leading)
    equation.solve_leading = [solve_leading, vector = argument](const Entries &b, Entries &result)
    { detail::to_entries(solve_leading((*vector)(b)), result); };
  engine = detail::make_matrix_engine(std::move(taken), data, std::move(equation));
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
    detail::to_entries(terms[k].shape, (*declared)[k].shape);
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
    callbacks.nonlinear_term =
      [&](double time, const detail::State &values, detail::Entries &result)
    {
      for (std::size_t k = 0; k < n; ++k)
        detail::from_entries(values[k], stage[k], detail::has_ghost_values(y[k]));
      detail::to_entries(nonlinear_term(time, stage), result);
    };

  state.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    detail::to_entries(y[k], state[k]);
  engine->step(callbacks, t, delta_t, state);
  for (std::size_t k = 0; k < n; ++k)
    detail::from_entries(state[k], y[k], detail::has_ghost_values(y[k]));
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
  if (F.empty())
    throw InputError("tgm::Stepper was given an empty list of functions.");
  const auto sum = [&F](const double time, const VectorType &vector)
  {
    VectorType total = F[0](time, vector);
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
