#pragma once

// The members of tgm::Stepper::AdditionalData. Include <tgm/stepper.h>.

namespace tgm
{
template <typename VectorType>
void Stepper<VectorType>::AdditionalData::declare_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  const StepperOptions defaults;
  const auto text = [](auto value) { return Patterns::Tools::to_string(value); };
  prm.declare_entry("Nodes", text(defaults.n_nodes), Patterns::Integer(1, 8),
                    "Gauss nodes per step.");
  prm.declare_entry("Nonlinear scheme", defaults.nonlinear_scheme,
                    Patterns::Selection(detail::nonlinear_schemes()),
                    "Replaces the Gauss rule when there is a nonlinear term.");
  prm.declare_entry("Path", "automatic",
                    Patterns::Selection("automatic|transform|krylov|rational|multistep"),
                    "How the propagator is applied.");
  prm.declare_entry("Krylov tolerance", text(defaults.krylov_tolerance), Patterns::Double(0, 1),
                    "The relative error of the Krylov and rational paths in one step.");
  prm.declare_entry("Maximum basis size", text(defaults.max_basis_size), Patterns::Integer(16),
                    "The most vectors in a Krylov basis.");
  prm.declare_entry(
    "Check tolerance", text(defaults.check_tolerance), Patterns::Double(0),
    "The relative amount by which the right-hand side may differ from an affine map.");
  prm.declare_entry("Threads", text(defaults.n_threads), Patterns::Integer(1),
                    "Threads for transforms and weights.");
  prm.declare_entry("Tolerance", text(defaults.tolerance), Patterns::Double(0, 1),
                    "Above 0, each step is divided to meet this relative error.");
  prm.declare_entry("Absolute tolerance", text(defaults.absolute_tolerance), Patterns::Double(0),
                    "An error that the tolerance allows in any field, however small that is.");
  prm.declare_entry("Use inverse", text(defaults.use_inverse), Patterns::Bool(),
                    "Whether the inverse that is given beside the right-hand side may be called.");
  prm.declare_entry("Condense load", text(defaults.condense_load), Patterns::Bool(),
                    "Whether the load's rows at hanging nodes are distributed, and not ignored.");
}

template <typename VectorType>
void Stepper<VectorType>::AdditionalData::parse_parameters(const dealii::ParameterHandler &prm)
{
  n_nodes = prm.get_integer("Nodes");
  nonlinear_scheme = prm.get("Nonlinear scheme");
  const std::string name = prm.get("Path");
  path = name == "transform"   ? Path::transform
         : name == "krylov"    ? Path::krylov
         : name == "rational"  ? Path::rational
         : name == "multistep" ? Path::multistep
                               : Path::automatic;
  krylov_tolerance = prm.get_double("Krylov tolerance");
  max_basis_size = prm.get_integer("Maximum basis size");
  check_tolerance = prm.get_double("Check tolerance");
  n_threads = prm.get_integer("Threads");
  tolerance = prm.get_double("Tolerance");
  absolute_tolerance = prm.get_double("Absolute tolerance");
  use_inverse = prm.get_bool("Use inverse");
  condense_load = prm.get_bool("Condense load");
}
} // namespace tgm
