// Each assumption of tgm::Stepper, when broken, gets an exception that names it.

#include "periodic_system.h"

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
template <int dim>
void expect_refusal(const std::string &cause, const PeriodicSystem<dim> &system,
                    const Stepper<Vector>::Function &f,
                    const std::vector<Stepper<Vector>::SourceTerm> &declared = {})
{
  const Vector initial = system.scatter(system.initial);
  Vector y = initial;
  try
  {
    Stepper<Vector> stepper;
    stepper.reinit(system.dof_handler, system.constraints, f);
    if (!declared.empty())
      stepper.declare_source(declared);
    stepper.evolve_one_time_step(f, 0, 0.01, y);
    ADD_FAILURE() << "Accepted, though: " << cause;
  }
  catch (const InputError &error)
  {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, cause, error.what());
    EXPECT_TRUE(y == initial);
  }
}

void expect_refusal(const std::string &cause, const Variant &variant)
{
  const auto system = plain_system(variant);
  expect_refusal(cause, system, system.f());
}

Stepper<Vector>::Function with_sine(const DenseSystem &system)
{
  return [&system](double t, const Vector &y)
  {
    Vector rate = system.f()(t, y);
    for (unsigned i = 0; i < y.size(); ++i)
      rate[i] += std::sin(y[i]);
    return rate;
  };
}

TEST(Refusal, NonuniformMesh)
{
  Variant variant;
  variant.graded = true;
  expect_refusal("mesh is not uniform", variant);
}

TEST(Refusal, MeshThatIsNotPeriodic)
{
  Variant variant;
  variant.periodic = false;
  expect_refusal("mesh is not periodic", variant);
}

TEST(Refusal, BoundaryValues)
{
  auto system = plain_system();
  system.constraints.clear();
  system.constraints.add_line(0);
  system.constraints.close();
  expect_refusal("constraints other than periodicity", system, system.f());
}

// Has `odd` on the diagonal at one index, and `rest` at all others.
struct DiagonalMatrix
{
  void vmult(Vector &product, const Vector &y) const
  {
    product.equ(rest, y);
    product[index] = odd * y[index];
  }

  unsigned index;
  double odd, rest;
};

TEST(Refusal, SingularOrVaryingLeadingMatrix)
{
  const auto system = plain_system();
  unsigned free = 0;
  while (system.constraints.is_constrained(free))
    ++free;
  const DiagonalMatrix identity{free, 1, 1};
  for (const auto &[leading, cause] :
       {std::pair(DiagonalMatrix{free, 0, 0}, "is singular"),
        std::pair(DiagonalMatrix{free, 2, 1}, "Matrix 1 is not uniform")})
    try
    {
      Stepper<Vector>().reinit_matrices(system.dof_handler, system.constraints,
                                        {&identity, &leading}, system.scatter(system.initial));
      ADD_FAILURE() << "Accepted, though: " << cause;
    }
    catch (const InputError &error)
    {
      EXPECT_PRED_FORMAT2(::testing::IsSubstring, cause, error.what());
    }
}

TEST(Refusal, VaryingDiffusion)
{
  Variant variant;
  variant.diffusion_ripple = 0.01;
  expect_refusal("f is not uniform", variant);
}

TEST(Refusal, WeakVaryingReaction)
{
  Variant variant;
  variant.reaction_ripple = 1e-6;
  expect_refusal("f is not uniform", variant);
}

TEST(Refusal, SineTerm)
{
  const auto system = plain_system();
  expect_refusal("f is not affine", system, with_sine(system));
}

TEST(Refusal, SineTermHiddenByStiffDiffusion)
{
  Variant variant;
  variant.diffusion = 100;
  const PeriodicSystem<1> system(dealii::FE_Q<1>(2), {200}, variant);
  expect_refusal("f is not affine", system, with_sine(system));
}

TEST(Refusal, JacobianThatChangesWithTime)
{
  const auto system = plain_system();
  const auto f = [&](double t, const Vector &y)
  {
    Vector rate = system.f()(t, y);
    rate.add(t, y);
    return rate;
  };
  expect_refusal("J changes with time", system, f);
}

TEST(Refusal, WronglyDeclaredSource)
{
  const auto system = plain_system();
  expect_refusal("declared source differs", system, system.f(),
                 {{system.scatter(1.01 * system.shape), harmonic}});
}
} // namespace
} // namespace tgm::testing
