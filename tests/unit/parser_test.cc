#include "expression/parser.h"

#include <tgm/exceptions.h>

#include <gtest/gtest.h>

namespace tgm
{
namespace
{
std::string complaint(const std::string &text)
{
  Scope scope;
  scope.dimension = 1;
  try
  {
    parse_expression(text, scope);
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "";
}

TEST(Parser, FollowsThePrecedenceOfMathematics)
{
  const std::map<std::string, double> values = {
    {"-3^2", -9},      {"2^3^2", 512},    {"2^-1", .5},       {"8/4/2", 1},
    {"1 - 2 - 3", -4}, {"1 + 2*3^2", 19}, {"1 + 1 < 3", 1},   {"1 || 0 && 0", 1},
    {"1.5e2", 150},    {"sech(0)", 1},    {"floor(-.5)", -1}, {"if(2 >= 3, 1, 5)", 5}};
  for (const auto &[text, value] : values)
    EXPECT_DOUBLE_EQ(parse_number(text, {}), value) << text;
}

TEST(Parser, ConstantsUseEarlierOnes)
{
  Scope scope;
  define_constants("h = 1/4, L = max(64, 2)*h", scope);
  EXPECT_EQ(parse_number("L", scope), 16);
}

TEST(Parser, NumbersMustBeFiniteRealConstants)
{
  for (const char *text : {"1/0", "i", "x", "t", ""})
    EXPECT_THROW(parse_number(text, {}), InputError) << text;
}

TEST(Parser, MessagesNameTheCause)
{
  const std::map<std::string, std::string> causes = {{"1 + * 2", "column 5"},
                                                     {"sin(x", "closing parenthesis"},
                                                     {"sqtr(x)", "'sqrt'"},
                                                     {"x + speed", "'speed'"},
                                                     {"atan2(x)", "2 arg"},
                                                     {"x*y", "no y axis"},
                                                     {"2x", "needs its *"},
                                                     {"0,5*x", "decimal comma"},
                                                     {"sin(0,5)", "decimal comma"},
                                                     {"ln(x)", "log(a)"},
                                                     {"e^x", "exp()"},
                                                     {"x = 1", "=="},
                                                     {"[x]", "round parentheses"},
                                                     {"x)", "closes none"},
                                                     {"x*\xE9", "UTF-8"},
                                                     {"\u03b1*x", "ASCII"},
                                                     {"x(1)", "not a function"},
                                                     {"1 + max(i*x, 1)", "column 5"},
                                                     {"x + 2 $ 1", "x + 2 $ 1\n          ^"}};
  for (const auto &[text, cause] : causes)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, complaint(text));
}

TEST(Parser, NamesThatAreTakenSayByWhat)
{
  for (const auto &[name, owner] : std::map<std::string, std::string>{
         {"c", "a constant"}, {"sin", "a function"}, {"t", "a built-in"}, {"u, u", "a field"}})
    try
    {
      Scope scope;
      define_constants("c = 1", scope);
      define_fields(name, scope);
      ADD_FAILURE() << name;
    }
    catch (const InputError &error)
    {
      EXPECT_PRED_FORMAT2(testing::IsSubstring, owner, error.what());
    }
}

TEST(Parser, GrowthEndsAtALimit)
{
  std::string chain = "x";
  for (int k = 0; k < 4000; ++k)
    chain += "+x";
  for (const std::string &text : {chain, std::string("dx(x,33)"), std::string("dx(2*dx(x,20),20)"),
                                  std::string("dt(exp(sin(t*x)/cosh(t)),32)")})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "limit", complaint(text));
}

TEST(Parser, ExponentiallyLargeTreesAreComparedQuickly)
{
  const auto doubled = [](Expr e)
  {
    for (int k = 0; k < 100; ++k)
      e = e * e;
    return e;
  };
  EXPECT_TRUE(same(doubled(coordinate(0)), doubled(coordinate(0))));
  EXPECT_FALSE(same(doubled(coordinate(0)), doubled(coordinate(1))));
}

TEST(Parser, RefusesNestingThatWouldOverflowTheStack)
{
  EXPECT_NE(complaint(std::string(100000, '(') + "x" + std::string(100000, ')')), "");
}
} // namespace
} // namespace tgm
