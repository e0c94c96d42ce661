#include "evaluation/grid_evaluator.h"
#include "expression/parser.h"

#include <deal.II/base/function_parser.h>
#include <gtest/gtest.h>

#include <random>

namespace tgm
{
namespace
{
// Each # stands for an expression. The forms keep arguments inside their functions' domains, and
// use only syntax that muparser reads the same way. Jumps lie between the grid's points.
const std::vector<std::string> forms = {"# + #",
                                        "# - #",
                                        "#*#",
                                        "(#)*(#)",
                                        "#/(2 + sin(#))",
                                        "(-(#))",
                                        "(#)^2",
                                        "sin(#)^3",
                                        "(2 + cos(#))^(-2)",
                                        "(2 + cos(#))^sin(#)",
                                        "pow(2 + cos(#), 1.5)",
                                        "sin(#)",
                                        "cos(#)",
                                        "tan(sin(#))",
                                        "asin(sin(#)/2)",
                                        "acos(cos(#)/2)",
                                        "atan(#)",
                                        "sinh(sin(#))",
                                        "cosh(cos(#))",
                                        "tanh(#)",
                                        "exp(-(#)^2)",
                                        "log(1 + (#)^2)",
                                        "sqrt(1 + abs(#))",
                                        "min(#, #)",
                                        "max(#, #)",
                                        "sign(x - 0.123)*#",
                                        "floor(3*y + 0.01)*#",
                                        "if(x < y + 0.011, #, #)",
                                        "if((x >= 0.123) && (z <= t), #, #)",
                                        "if((y > 0.123) || (z == 7), #, #)"};
const std::vector<std::string> leaves = {"x", "y", "z", "t", "pi", "2", "0.375", "1e-1", "0", "1"};

std::string generate(std::mt19937 &generator, int depth)
{
  if (depth == 0 || generator() % 8 == 0)
    return leaves[generator() % leaves.size()];
  std::string text;
  for (const char c : forms[generator() % forms.size()])
    text += c == '#' ? generate(generator, depth - 1) : std::string(1, c);
  return text;
}

TEST(Expressions, AgreeWithFunctionParser)
{
  const Grid grid({{11, -1, 1}, {3, -.5, 1}, {2, 0, 1.5}});
  const Space space(grid, false);
  const double time = .4;
  Scope scope;
  scope.dimension = 3;
  std::mt19937 generator(1);
  for (int trial = 0; trial < 1000; ++trial)
  {
    const std::string text = generate(generator, 4);
    dealii::FunctionParser<3> reference;
    reference.initialize("x,y,z,t", text, {{"pi", pi}}, true);
    reference.set_time(time);
    const Array<double> values = sample(space, parse_expression(text, scope), time);
    for (std::size_t i = 0; i < grid.size(); ++i)
    {
      const auto [x, y, z] = grid.point(i);
      const double expected = reference.value({x, y, z});
      ASSERT_NEAR(values[i], expected, 1e-11 * (1 + std::abs(expected))) << text;
    }
  }
}
} // namespace
} // namespace tgm
