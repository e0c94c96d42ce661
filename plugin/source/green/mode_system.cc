#include "green/mode_system.h"

#include <algorithm>

namespace tgm
{
std::vector<Subsystem> uncoupled_subsystems(const ModeSystem &system)
{
  const unsigned n = system.size;
  std::vector<char> used(system.block_length(), 0);
  for (std::size_t block = 0; block < system.n_blocks(); ++block)
    for (std::size_t k = 0; k < used.size(); ++k)
      used[k] = static_cast<char>(used[k] != 0 || system.block(block)[k] != 0.);
  const auto acts_on = [&](unsigned column, unsigned begin, unsigned end)
  {
    const char *rows = &used[std::size_t(column) * n];
    return (begin <= column && column < end) ||
           std::find(rows + begin, rows + end, 1) != rows + end;
  };

  std::vector<Subsystem> subsystems;
  for (unsigned begin = 0, end = 1; end <= n; ++end)
  {
    bool coupled = false;
    for (unsigned column = 0; column < n + system.n_inputs; ++column)
      coupled = coupled || (acts_on(column, 0, end) && acts_on(column, end, n));
    if (coupled)
      continue;
    Subsystem &part = subsystems.emplace_back(Subsystem{begin, end, {}});
    for (unsigned input = 0; input < system.n_inputs; ++input)
      if (acts_on(n + input, begin, end))
        part.inputs.push_back(input);
    begin = end;
  }
  return subsystems;
}
} // namespace tgm
