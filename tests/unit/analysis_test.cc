#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
StateEquation compile(const std::string &source)
{
  return analyse(make_problem({{9, 0, 1, Boundary::neumann}, {9, 0, 1, Boundary::dirichlet}},
                              "dt(u,2) - lap(u); dt(v) - lap(v)", source, "", 1, "u, v"));
}

TEST(Analysis, EachFieldIsDescribed)
{
  const Fields fields = compile("0").fields;
  const auto description = [](const Field &f)
  { return std::tuple(f.name, f.role, f.order, f.component, f.odd_walls); };
  ASSERT_EQ(fields.size(), 2U);
  EXPECT_EQ(description(fields[0]), description({"u", Field::Role::evolved, 2, 0, 0b10, 0b10}));
  EXPECT_EQ(description(fields[1]), description({"v", Field::Role::evolved, 1, 2, 0b10, 0b10}));
  EXPECT_EQ(fields.of_component(1).name, "u");
}

TEST(Analysis, TermsWithFieldsAreClassed)
{
  const StateEquation problem =
    compile("0; 2*lap(u - v/3) - dx(sin(x)*dx(v)) + t*u + u*v + x/u + dx(u*u + u) + sin(x*t)");
  EXPECT_TRUE(problem.needs_stages);
  ASSERT_EQ(problem.inputs.size(), 1U);
  EXPECT_EQ(problem.inputs[0].row, 1U);
  std::vector<TermKind> kinds;
  for (const Expr &term : summands(problem.inputs[0].rest))
    kinds.push_back(kind_of(term));
  using K = TermKind;
  EXPECT_EQ(kinds, (std::vector{K::constant_linear, K::varying_linear, K::varying_linear,
                                K::nonlinear, K::nonlinear, K::nonlinear, K::known}));
}

TEST(Analysis, KnownTermsAreClassed)
{
  const StateEquation problem = compile("x*cos(t) + y*tanh(t) + sin(x*t); 0");
  EXPECT_FALSE(problem.needs_stages);
  EXPECT_EQ(problem.sampled_terms(true), (std::vector<std::string>{"y*tanh(t)", "sin(x*t)"}));
  EXPECT_EQ(problem.sampled_terms(false).size(), 3U);
}

TEST(Analysis, AnErrorCarriesThePartAtFault)
{
  const auto part_at_fault = [](const char *left, const char *source, const char *initial)
  {
    try
    {
      solve(make_problem({{9, 0, pi, Boundary::neumann}}, left, source, initial, 1), tgm_with(), 1);
    }
    catch (const ProblemError &error)
    {
      return error.part.key;
    }
    return "none";
  };
  EXPECT_STREQ(part_at_fault("dt(u)", "1/x", ""), part::source.key);
  EXPECT_STREQ(part_at_fault("dt(u)", "0", "u = 1/x"), part::initial_values.key);
  EXPECT_STREQ(part_at_fault("dt(u) + dx(u)", "0", ""), part::left_hand_side.key);
  EXPECT_STREQ(part_at_fault("-lap(u)", "u^3", ""), part::source.key);
}
} // namespace
} // namespace tgm::test
