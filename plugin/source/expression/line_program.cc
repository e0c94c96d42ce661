#include "expression/line_program.h"

#include "expression/functions.h"

#include <algorithm>
#include <unordered_set>

namespace tgm
{
LineProgram::LineProgram(const Slab &slab, std::size_t batch, const std::vector<Expr> &results,
                         std::size_t n_inputs, bool complex, unsigned threads)
  : line_length(slab.line_length()), n_inputs(n_inputs), width(complex ? 2 : 1)
{
  std::vector<Expr> reals;
  for (const Expr &result : results)
  {
    const RealParts parts = real_parts(result);
    reals.push_back(parts.real);
    if (complex)
      reals.push_back(parts.imag);
  }

  constexpr unsigned uses_x = 1;
  std::unordered_set<Expr, ExprHash, ExprEqual> hoisted;
  for (const Expr &real : reals)
    substitute(real,
               [&](const Expr &e) -> Expr
               {
                 const bool across = (e->uses & (uses_grid | uses_x)) == 0;
                 if (!across && (e->uses & ~(uses_x | uses_time)) != 0)
                   return nullptr;
                 if (!is_constant(e) && hoisted.insert(e).second)
                   tables[across ? 1 : 0].expressions.push_back(e);
                 return e;
               });

  std::vector<Kernel::Argument> arguments;
  for (unsigned k = 0; k < n_inputs; ++k)
    arguments.push_back({input(k, complex), false});
  for (const bool across : {false, true})
  {
    Tables &table = tables[across ? 1 : 0];
    const std::size_t n = across ? slab.lines.size + batch - 1 : line_length;
    std::vector<Kernel::Argument> variables = {{time_variable(), true}};
    table.arguments = {nullptr};
    for (unsigned axis = across ? 1 : 0; axis < (across ? 3 : 1); ++axis)
    {
      variables.push_back({coordinate(axis), false});
      Array<double> &positions = table.coordinates.emplace_back(n, 0.);
      for (std::size_t j = 0; j < (across ? slab.lines.size : n); ++j)
        positions[j] = slab.point(across ? slab.first_point() + j * line_length : j)[axis];
      table.arguments.push_back(positions.data());
    }
    for (const Expr &e : table.expressions)
    {
      tables_use_time = tables_use_time || (e->uses & uses_time) != 0;
      tables_use_coordinates = tables_use_coordinates || (e->uses & uses_space) != 0;
      arguments.push_back({e, across});
      table.results.push_back(table.values.emplace_back(across ? n : batch * n).data());
    }
    table.kernel.emplace(table.expressions, variables, 1);
  }
  kernel.emplace(reals, arguments, threads);
  // The spare entries keep the workers off each other's cache lines.
  pointers.assign(threads, {std::vector<const double *>(arguments.size() + 8),
                            std::vector<double *>(reals.size() + 8)});
  n_results = reals.size();
}

void LineProgram::set_time(double time)
{
  if (std::exchange(has_tables, true) && !tables_use_time)
    return;
  for (Tables &table : tables)
  {
    table.arguments[0] = &time;
    table.kernel->run(1, table.coordinates[0].size(), table.arguments.data(), table.results.data(),
                      1, 0);
  }
  for (Array<double> &values : tables[0].values)
    for (std::size_t first = line_length; first < values.size(); first += line_length)
      std::copy_n(values.begin(), line_length, &values[first]);
}

void LineProgram::run(Range lines, const double *const *inputs, double *const *results,
                      unsigned worker)
{
  Pointers &own = pointers[worker];
  auto argument = std::copy_n(inputs, n_inputs, own.arguments.begin());
  for (const Array<double> &values : tables[0].values)
    *argument++ = values.data();
  for (const Array<double> &values : tables[1].values)
    *argument++ = &values[lines.begin];
  for (std::size_t r = 0; r < n_results; ++r)
    own.results[r] = results[r / width] + r % width;
  kernel->run(lines.size, line_length, own.arguments.data(), own.results.data(), width, worker);
}
} // namespace tgm
