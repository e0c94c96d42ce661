#pragma once

// The definitions of tgm::Stepper's members. Include <tgm/stepper.h>.

namespace tgm
{
template <typename VectorType>
template <int dim, int spacedim, typename Weight>
void Stepper<VectorType>::reset(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                const dealii::AffineConstraints<Weight> &constraints)
{
  engine.reset();
  declared.reset();
  status = {};
  description = {detail::describe(dof_handler), detail::describe<Number>(constraints), {}};
  description->mesh.is_complex = detail::is_complex<Number>;
  dofs_have_changed = [watch = std::make_shared<detail::DofWatch<dim, spacedim>>(dof_handler)]
  { return watch->has_changed(); };
}

template <typename VectorType>
detail::Description Stepper<VectorType>::take_description(const VectorType &layout)
{
  detail::Description taken = *std::exchange(description, std::nullopt);
  taken.layout = detail::describe_layout(layout);
  argument = std::make_shared<detail::Argument<VectorType>>(layout);
  operand = argument;
  if (std::optional<VectorType> writable = detail::writable_copy(layout))
    operand = std::make_shared<detail::Argument<VectorType>>(*writable);
  return taken;
}

template <typename VectorType>
void Stepper<VectorType>::start(const Function &f, const VectorType &layout, double time)
{
  detail::Description taken = take_description(layout);
  engine = detail::make_rate_engine(std::move(taken), data, call_with(f, {}, time, layout), time);
  update_status();
}

template <typename VectorType>
detail::Call Stepper<VectorType>::call_with(const Function &f, const Inverse &inverse, double t,
                                            const VectorType &y)
{
  using detail::Entries;
  if (!f)
    throw InputError("tgm::Stepper was given an empty f.");
  if (description)
    start(f, y, t);
  detail::Call made = call;
  made.f = [&f, vector = argument](double time, const Entries &values, Entries &result)
  { detail::to_entries(f(time, (*vector)(values)), result); };
  if (inverse)
    made.solve_shifted =
      [&inverse, t, vector = operand](double tau, const Entries &b, Entries &result)
    { detail::to_entries(inverse(t, tau, (*vector)(b)), result); };
  return made;
}

template <typename VectorType>
detail::Call Stepper<VectorType>::call_with_matrices() const
{
  detail::Call made = call;
  if (shifted_solver)
    made.solve_shifted = [this](double tau, const detail::Entries &b, detail::Entries &result)
    { detail::to_entries(shifted_solver(tau, (*operand)(b)), result); };
  return made;
}

template <typename VectorType>
template <int dim, int spacedim, typename Weight>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                 const dealii::AffineConstraints<Weight> &constraints,
                                 const Function &f)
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
template <int dim, int spacedim, typename Weight>
void Stepper<VectorType>::reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                                 const dealii::AffineConstraints<Weight> &constraints,
                                 const Function &f, const VectorType &layout, double time)
{
  reset(dof_handler, constraints);
  start(f, layout, time);
}

template <typename VectorType>
template <int dim, int spacedim, typename Weight>
void Stepper<VectorType>::reinit_matrices(
  const dealii::DoFHandler<dim, spacedim> &dof_handler,
  const dealii::AffineConstraints<Weight> &constraints, const std::vector<MatrixPointer> &matrices,
  const VectorType &layout, const std::function<VectorType(double)> &load,
  const std::function<VectorType(const VectorType &)> &solve_leading)
{
  using detail::Entries;
  reset(dof_handler, constraints);
  detail::Description taken = take_description(layout);
  const auto product = std::make_shared<VectorType>(detail::writable_copy(layout).value_or(layout));
  detail::GivenMatrices equation;
  for (const MatrixPointer &matrix : matrices)
  {
    detail::GivenMatrix &given = equation.matrices.emplace_back();
    given.read = matrix.read;
    if (matrix.library && equation.library.name.empty())
      equation.library = matrix.library();
    if (matrix.vmult)
      given.multiply = [matrix, product, vector = operand](const Entries &y, Entries &result)
      {
        matrix.vmult(*product, (*vector)(y));
        detail::to_entries(*product, result);
      };
  }
  if (load)
    equation.load = [load](double t, Entries &result) { detail::to_entries(load(t), result); };
  if (solve_leading)
    equation.solve_leading = [solve_leading, vector = operand](const Entries &b, Entries &result)
    { detail::to_entries(solve_leading((*vector)(b)), result); };
  engine =
    detail::make_matrix_engine(std::move(taken), data, call_with_matrices(), std::move(equation));
  update_status();
}

template <typename VectorType>
void Stepper<VectorType>::declare_source(const std::vector<SourceTerm> &terms)
{
  if (!engine && !description)
    throw InputError("tgm::Stepper needs a successful reinit() before a source is declared.");
  declared.emplace();
  for (const SourceTerm &term : terms)
  {
    detail::DeclaredTerm real;
    detail::to_entries(term.shape, real.shape);
    if (term.factor)
      real.factor = [factor = term.factor](double t) { return std::real(factor(t)); };
    if (detail::is_complex<Number> && term.factor)
    {
      detail::DeclaredTerm &imaginary = declared->emplace_back(real);
      for (std::size_t k = 0; k < real.shape.size(); ++k)
        imaginary.shape[k] = k % 2 == 0 ? -real.shape[k + 1] : real.shape[k - 1];
      imaginary.factor = [factor = term.factor](double t) { return std::imag(factor(t)); };
    }
    declared->push_back(std::move(real));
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
  call.constraints_at = nullptr;
  if (constraints_at)
    call.constraints_at = [constraints_at](double t)
    { return detail::describe<Number>(constraints_at(t)); };
}

template <typename VectorType>
double Stepper<VectorType>::step(detail::Call given, double t, double delta_t, VectorType *y,
                                 std::size_t n)
{
  if (!engine)
    throw InputError("tgm::Stepper needs a successful reinit() first.");
  if (declared)
    engine->declare_source(*declared);
  declared.reset();

  given.dofs_have_changed = dofs_have_changed();
  std::vector<VectorType> stage(y, y + (nonlinear_term ? n : 0));
  if (nonlinear_term)
    given.nonlinear_term = [&](double time, const detail::State &values, detail::Entries &result)
    {
      detail::from_state(values, y, stage.data());
      detail::to_entries(nonlinear_term(time, stage), result);
    };

  detail::State state(n);
  for (std::size_t k = 0; k < n; ++k)
    detail::to_entries(y[k], state[k]);
  try
  {
    engine->step(given, t, delta_t, state);
  }
  catch (...)
  {
    update_status();
    throw;
  }
  detail::from_state(state, y, y);
  update_status();
  return t + delta_t;
}

template <typename VectorType>
double Stepper<VectorType>::step_through(detail::Call given, const std::vector<double> &times,
                                         double t, VectorType *y, std::size_t n,
                                         const Observer<std::vector<VectorType>> &observer)
{
  if (times.empty())
    return t;
  for (std::size_t k = 0; k < times.size(); ++k)
    if (!(times[k] >= (k > 0 ? times[k - 1] : t)))
      throw InputError("The times of evolve_through() must increase, and none may lie before t.");
  std::vector<VectorType> seen(y, y + (observer ? n : 0));
  if (observer)
  {
    given.output_times = times;
    given.observer = [&](double time, const detail::State &values)
    {
      detail::from_state(values, y, seen.data());
      observer(time, seen);
    };
  }
  step(std::move(given), t, times.back() - t, y, n);
  return times.back();
}

template <typename VectorType>
double Stepper<VectorType>::evolve_through(const std::vector<double> &times, double t,
                                           std::vector<VectorType> &y,
                                           const Observer<std::vector<VectorType>> &observer)
{
  return step_through(call_with_matrices(), times, t, y.data(), y.size(), observer);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_through(const Function &f, const Inverse &inverse,
                                           const std::vector<double> &times, double t,
                                           VectorType &y, const Observer<VectorType> &observer)
{
  Observer<std::vector<VectorType>> of_state;
  if (observer)
    of_state = [&](double time, const std::vector<VectorType> &seen) { observer(time, seen[0]); };
  return step_through(call_with(f, inverse, t, y), times, t, &y, 1, of_state);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(const Function &f, double t, double delta_t,
                                                 VectorType &y)
{
  return evolve_one_time_step(f, Inverse(), t, delta_t, y);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(const Function &f,
                                                 const Inverse &id_minus_tau_J_inverse, double t,
                                                 double delta_t, VectorType &y)
{
  detail::Call given = call_with(f, id_minus_tau_J_inverse, t, y);
  given.withholds_inverse = given.solve_shifted && !data.use_inverse &&
                            data.path != Path::rational && data.path != Path::multistep;
  if (given.withholds_inverse)
    given.solve_shifted = nullptr;
  return step(std::move(given), t, delta_t, &y, 1);
}

template <typename VectorType>
double Stepper<VectorType>::evolve_one_time_step(std::vector<Function> &F,
                                                 std::vector<Inverse> &J_inverse, double t,
                                                 double delta_t, VectorType &y)
{
  if (F.empty())
    throw InputError("tgm::Stepper was given an empty list of functions.");
  if (F.size() == 1 && J_inverse.size() == 1)
    return evolve_one_time_step(F[0], J_inverse[0], t, delta_t, y);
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
  return step(call_with_matrices(), t, delta_t, y.data(), y.size());
}
} // namespace tgm
