#pragma once

#include "expression/vector_math.h"

#include <optional>

namespace tgm
{
// Real expressions compiled to a list of array operations, which runs on blocks of points that
// stay in the first-level cache. Equal subtrees are computed once.
class Kernel
{
public:
  // A subtree whose values the caller supplies: one for each point, or one for each line.
  struct Argument
  {
    Expr expression;
    bool uniform;
  };

  Kernel(const std::vector<Expr> &results, const std::vector<Argument> &arguments,
         unsigned threads);

  // Result r goes to results[r][k * stride], where k counts the points of all lines. A sole
  // result may overwrite an argument of that stride. Workers may call it at once.
  void run(std::size_t n_lines, std::size_t line_length, const double *const *arguments,
           double *const *results, std::size_t stride, unsigned worker);

private:
  struct Operand
  {
    enum class Place
    {
      argument,
      constant,
      temporary
    };
    Place place = Place::temporary;
    std::size_t index = 0;
    std::size_t stride = 0; // from one point of an argument to the next
  };
  struct Instruction
  {
    Op op;
    std::array<Operand, 3> operands;
    std::size_t target;
    Expr series = nullptr;
    std::optional<Chain> chain = {};
    // The result that it computes, if nothing else needs that. It can then be written in place.
    std::optional<std::size_t> result = {};
  };
  struct Outcome
  {
    Operand operand;
    bool in_place;
  };
  class Compiler;

  std::vector<Instruction> instructions;
  Array<double> constants; // a block of each
  std::vector<Outcome> outcomes;
  std::size_t n_temporaries = 1;
  Array<double> temporaries;
};
} // namespace tgm
