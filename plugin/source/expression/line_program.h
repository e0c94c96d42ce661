#pragma once

#include "base/slab.h"
#include "expression/kernel.h"

namespace tgm
{
// Evaluates pointwise expressions on a grid, at most `batch` lines along x at a time. Whatever is
// the same in every line, or the same along a line, is computed once and looked up.
class LineProgram
{
public:
  // The expressions may hold coordinates, the time, and inputs numbered below n_inputs. Inputs and
  // results are all complex or all real.
  LineProgram(const Slab &slab, std::size_t batch, const std::vector<Expr> &results,
              std::size_t n_inputs, bool complex, unsigned threads);

  // If not, the points may come in any order, and the last batch may be filled up.
  bool uses_coordinates() const { return tables_use_coordinates; }

  void set_time(double time);

  // A sole result may overwrite an input. Workers may call it at once.
  void run(Range lines, const double *const *inputs, double *const *results, unsigned worker);

private:
  // Subtrees that are computed for each x, or for each line.
  struct Tables
  {
    std::vector<Expr> expressions;
    std::vector<Array<double>> coordinates, values;
    std::vector<const double *> arguments;
    std::vector<double *> results;
    std::optional<Kernel> kernel;
  };
  struct Pointers
  {
    std::vector<const double *> arguments;
    std::vector<double *> results;
  };

  std::size_t line_length;
  std::size_t n_inputs;
  std::size_t width;
  std::size_t n_results = 0;
  std::array<Tables, 2> tables; // along, across
  std::optional<Kernel> kernel;
  std::vector<Pointers> pointers;
  bool tables_use_time = false;
  bool tables_use_coordinates = false;
  bool has_tables = false;
};
} // namespace tgm
