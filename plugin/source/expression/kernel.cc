#include "expression/kernel.h"

#include "expression/time_series.h"

#include <algorithm>
#include <unordered_map>

namespace tgm
{
namespace
{
constexpr std::size_t block_size = 512;

void read_series(const Node &node, std::size_t n, const double *times, const double *needed,
                 double *out)
{
  for (std::size_t k = 0; k < n; ++k)
    out[k] = needed[k] != 0 ? node.series->value(times[k], node.time_order) : 0;
}

// Gives n points, from `first` on, the values of their lines.
void spread(const double *values, std::size_t line_length, std::size_t first, std::size_t n,
            double *out)
{
  for (std::size_t line = first / line_length, k = 0; k < n; ++line)
  {
    const std::size_t end = std::min((line + 1) * line_length - first, n);
    operate_on_arrays(Op::constant, end - k, values + line, nullptr, nullptr, out + k);
    k = end;
  }
}
} // namespace

class Kernel::Compiler
{
public:
  Compiler(Kernel &kernel, const std::vector<Argument> &arguments) : kernel(kernel)
  {
    for (std::size_t a = 0; a < arguments.size(); ++a)
    {
      const Expr &e = arguments[a].expression;
      values[e].operand = {Operand::Place::argument, a,
                           arguments[a].uniform ? 0U
                           : e->complex         ? 2U
                                                : 1U};
      values[e].supplied = true;
    }
  }

  void count_uses(const Expr &e)
  {
    Value &value = values[e];
    if (value.uses++ == 0 && !value.supplied)
      for (const Expr &argument : e->arguments)
        count_uses(argument);
  }

  Operand emit(const Expr &e)
  {
    Value &value = values[e];
    if (value.emitted || (value.supplied && value.operand.stride > 0))
      return value.operand;
    if (is_constant(e))
    {
      value.supplied = true;
      value.operand = {Operand::Place::constant, kernel.constants.size(), 1};
      kernel.constants.insert(kernel.constants.end(), block_size, e->value.real());
      return value.operand;
    }
    Instruction instruction{value.supplied ? Op::constant : e->op, {value.operand}, 0};
    if (instruction.op == Op::series)
      instruction.series = e;
    const std::vector<Expr> operands =
      value.supplied ? std::vector<Expr>() : operands_of(e, instruction.chain);
    for (std::size_t k = 0; k < operands.size(); ++k)
      instruction.operands[k] = emit(operands[k]);
    if (unused.empty())
      unused.push_back(kernel.n_temporaries++);
    instruction.target = unused.back();
    unused.pop_back();
    kernel.instructions.push_back(instruction);
    for (const Expr &used : operands)
      if (Value &operand = values[used]; --operand.uses == 0 && operand.emitted)
        unused.push_back(operand.operand.index);
    value.emitted = true;
    return value.operand = {Operand::Place::temporary, instruction.target, 0};
  }

  void emit_result(const Expr &e)
  {
    const std::size_t n_before = kernel.instructions.size();
    const Operand operand = emit(e);
    const bool in_place = kernel.instructions.size() > n_before && values[e].uses == 1;
    if (in_place)
      kernel.instructions.back().result = kernel.outcomes.size();
    kernel.outcomes.push_back({operand, in_place});
  }

private:
  struct Value
  {
    Operand operand;
    std::size_t uses = 0;
    bool supplied = false;
    bool emitted = false;
  };

  // Arithmetic takes over an operand that is arithmetic too, if nothing else needs that.
  std::vector<Expr> operands_of(const Expr &e, std::optional<Chain> &chain)
  {
    for (std::size_t side = 0; Chain::takes(e->op) && side < 2; ++side)
    {
      const Expr &inner = e->arguments[side];
      if (const Value &value = values[inner];
          Chain::takes(inner->op) && value.uses == 1 && !value.supplied && !value.emitted)
      {
        chain = {inner->op, e->op, side == 0};
        return {inner->arguments[0], inner->arguments[1], e->arguments[1 - side]};
      }
    }
    return e->arguments;
  }

  Kernel &kernel;
  std::unordered_map<Expr, Value, ExprHash, ExprEqual> values;
  std::vector<std::size_t> unused = {0};
};

Kernel::Kernel(const std::vector<Expr> &results, const std::vector<Argument> &arguments,
               unsigned threads)
{
  Compiler compiler(*this, arguments);
  for (const Expr &result : results)
    compiler.count_uses(result);
  for (const Expr &result : results)
    compiler.emit_result(result);
  temporaries.resize(threads * n_temporaries * block_size);
}

void Kernel::run(std::size_t n_lines, std::size_t line_length, const double *const *arguments,
                 double *const *results, std::size_t stride, unsigned worker)
{
  const std::size_t n = n_lines * line_length;
  double *own = &temporaries[worker * n_temporaries * block_size];
  for (std::size_t first = 0; first < n; first += block_size)
  {
    const std::size_t count = std::min(block_size, n - first);
    const auto address = [&](const Operand &operand) -> const double *
    {
      if (operand.place == Operand::Place::temporary)
        return own + operand.index * block_size;
      if (operand.place == Operand::Place::constant)
        return &constants[operand.index];
      return arguments[operand.index] + first * operand.stride;
    };
    for (const Instruction &instruction : instructions)
    {
      const auto &[a, b, c] = instruction.operands;
      double *out = stride == 1 && instruction.result ? results[*instruction.result] + first
                                                      : own + instruction.target * block_size;
      if (instruction.series)
        read_series(*instruction.series, count, address(a), address(b), out);
      else if (instruction.chain)
        operate_on_arrays(*instruction.chain, count, address(a), address(b), address(c), out);
      else if (instruction.op == Op::constant)
        spread(address(a), line_length, first, count, out);
      else
        operate_on_arrays(instruction.op, count, address(a), address(b), address(c), out);
    }
    for (std::size_t r = 0; r < outcomes.size(); ++r)
    {
      const double *values = address(outcomes[r].operand);
      if (stride == 1 && !outcomes[r].in_place)
        std::copy_n(values, count, results[r] + first);
      for (std::size_t k = 0; stride != 1 && k < count; ++k)
        results[r][(first + k) * stride] = values[k];
    }
  }
}
} // namespace tgm
