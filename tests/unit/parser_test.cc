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
  const std::map<std::string, std::string> causes = {
    {"1 + * 2", "column 5"}, {"sin(x", "closing parenthesis"},
    {"sqtr(x)", "'sqrt'"},   {"x + speed", "'speed'"},
    {"atan2(x)", "2 arg"},   {"x*y", "no y axis"}};
  for (const auto &[text, cause] : causes)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, complaint(text));
}

TEST(Parser, RefusesNestingThatWouldOverflowTheStack)
{
  EXPECT_NE(complaint(std::string(100000, '(') + "x" + std::string(100000, ')')), "");
}
} // namespace
} // namespace tgm
