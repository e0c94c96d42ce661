#include "targets.h"

#include "base/characters.h"
#include "base/text.h"
#include "case/assignment.h"

#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <random>
#include <set>
#include <sstream>

namespace tgm
{
namespace
{
class Random
{
public:
  std::size_t below(std::size_t n) { return engine() % n; }
  std::string one_of(const std::vector<std::string> &choices)
  {
    return choices[below(choices.size())];
  }

private:
  std::mt19937 engine{1};
};

std::string mutated(std::string text, Random &random)
{
  for (std::size_t n = 1 + random.below(3); n > 0 && !text.empty(); --n)
  {
    const std::size_t at = random.below(text.size());
    const std::string piece = text.substr(random.below(text.size()), 1 + random.below(12));
    const std::size_t kind = random.below(4);
    if (kind == 0)
      text[at] = static_cast<char>(random.below(256));
    else if (kind == 1)
      text.erase(at, piece.size());
    else
      text.insert(at, kind == 2
                        ? piece
                        : random.one_of({"(", ",", "\"", "\n", "\\", "#", "^9", "-", "\u00b2"}));
  }
  return text;
}

std::vector<std::string> target_names()
{
  std::vector<std::string> names;
  names.reserve(fuzz::targets.size());
  for (const auto &entry : fuzz::targets)
    names.push_back(entry.first);
  return names;
}

using DamagedInput = testing::TestWithParam<std::string>;

TEST_P(DamagedInput, IsReadOrRefused)
{
  const auto target = fuzz::targets.at(GetParam());
  const std::filesystem::directory_iterator files(std::filesystem::path(SEEDS) / GetParam());
  Random random;
  unsigned n_accepted = 0;
  unsigned n_refused = 0;
  for (const auto &path : std::set<std::filesystem::path>(begin(files), end(files)))
  {
    std::ostringstream seed;
    seed << std::ifstream(path).rdbuf();
    EXPECT_TRUE(target(seed.str())) << path;
    for (int trial = 0; trial < 150; ++trial)
    {
      const std::string text = mutated(seed.str(), random);
      EXPECT_NO_THROW(++(target(text) ? n_accepted : n_refused)) << text;
    }
  }
  EXPECT_GT(std::min(n_accepted, n_refused), 10U);
}

INSTANTIATE_TEST_SUITE_P(Parsers, DamagedInput, testing::ValuesIn(target_names()),
                         [](const auto &target) { return target.param; });

// In UTF-8, UTF-16 or UTF-32, as `width` says.
std::string encoded(const std::string &text, std::size_t width, bool big_endian)
{
  std::string bytes = width == 1 ? text : "";
  const auto put = [&](char32_t unit)
  {
    for (std::size_t k = 0; k < width; ++k)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - k : k));
  };
  for (std::size_t at = 0; width > 1 && at < text.size();)
    if (const char32_t character = next_character(text, at); width == 2 && character > 0xFFFF)
    {
      put(0xD7C0 + (character >> 10U));
      put(0xDC00 + character % 1024);
    }
    else
      put(character);
  return bytes;
}

TEST(ParameterFile, AnySpellingGivesTheSameValuesAndLines)
{
  Random random;
  for (int trial = 0; trial < 200; ++trial)
  {
    const std::string line_end = random.one_of({"\n", "\r\n", "\r"});
    const std::size_t width = 1U << random.below(3);
    const auto gap = [&] { return random.one_of({" ", "\t", "   ", "\u00a0"}); };
    std::string text = width == 4 || random.below(2) == 0 ? "\ufeff" : "";
    std::size_t n_lines = 0;
    const auto add = [&](const std::vector<std::string> &words)
    {
      // Some comments are long enough for a block of bytes to end at any place after them.
      for (std::size_t n = random.below(3); n > 0; --n, ++n_lines)
        text += (random.below(40) == 0 ? std::string(65500 / width + random.below(40), '#')
                                       : random.one_of({" #", "# C:\\runs\\", "#\U0001F30A"})) +
                line_end;
      for (const std::string &word : words)
        text += gap() + word;
      text += random.one_of({"", " # remark \\", width == 1 ? " #caf\xE9" : " #"}) + line_end;
      return ++n_lines;
    };
    add({random.one_of({"subsection", "SubSection"}), "Equation"});
    const std::size_t line = add({random.one_of({"set", "SET"}),
                                  random.one_of({"Coefficient", "coe\ufb03cient"}), "=", "2*\\"});
    add({random.one_of({"\u03c0", "\u03c0;"})});
    add({random.one_of({"end", "End"})});
    text.resize(text.size() - random.below(2) * line_end.size());

    std::istringstream bytes(encoded(text, width, random.below(2) == 0));
    LineReader lines(bytes, "file");
    Mistakes mistakes;
    const std::vector<Assignment> assignments = read_prm_file(lines, mistakes);
    ASSERT_TRUE(mistakes.empty() && assignments.size() == 1) << quote(text);
    EXPECT_EQ(fold(assignments[0].key), "equation/coefficient");
    EXPECT_EQ(assignments[0].value, "2*\u03c0");
    EXPECT_EQ(assignments[0].origin, "file, line " + std::to_string(line));
  }
}

struct Formula
{
  std::string text;
  double value;
  int precedence;
};

// At x = 0.75, with as few parentheses as mathematics needs.
Formula random_formula(Random &random, int depth)
{
  if (depth == 0)
    return random.below(2) == 0 ? Formula{random.one_of({"x", "\U0001D465"}), 0.75, 4}
                                : Formula{random.one_of({"1.5", "15e-1", ".15D+1"}), 1.5, 4};
  const Formula a = random_formula(random, depth - 1);
  const Formula b = random_formula(random, static_cast<int>(random.below(depth)));
  const auto within = [](const Formula &f, int least)
  { return f.precedence < least ? "(" + f.text + ")" : f.text; };
  const std::string minus = random.one_of({"-", " \u2212 ", "\u2013"});
  switch (random.below(7))
  {
  case 0:
    return {a.text + " + " + within(b, 1), a.value + b.value, 0};
  case 1:
    return {a.text + minus + within(b, 1), a.value - b.value, 0};
  case 2:
    return {within(a, 1) + random.one_of({"*", " \u00d7 ", "\u22c5"}) + within(b, 2),
            a.value * b.value, 1};
  case 3:
    return {within(a, 1) + "/cosh(" + b.text + ")", a.value / std::cosh(b.value), 1};
  case 4:
    return {minus + within(a, 2), -a.value, 2};
  case 5:
    return {within(a, 4) + random.one_of({"^2", "**2", "\u00b2"}), a.value * a.value, 3};
  default:
    return {"atan(" + a.text + ")", std::atan(a.value), 4};
  }
}

TEST(Expression, AnySpellingHasTheValueOfItsMathematics)
{
  Random random;
  Scope scope;
  scope.dimension = 1;
  for (int trial = 0; trial < 1000; ++trial)
  {
    const Formula formula = random_formula(random, 5);
    EXPECT_NEAR(evaluate(parse_expression(formula.text, scope), {0.75, 0, 0}, 0).real(),
                formula.value, 1e-13 * (1 + std::abs(formula.value)))
      << formula.text;
  }
}
} // namespace
} // namespace tgm
