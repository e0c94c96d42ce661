#pragma once

namespace tgm::benchmark
{
// The pulsed heat equation on a distorted cube with 4 n_coarse cells a side, over all ranks, with
// Trilinos matrices and no solver of the application's. It reports its time, cycles and memory.
void pulsed_heat_on_all_ranks(unsigned n_coarse);
} // namespace tgm::benchmark
