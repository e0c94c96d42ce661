#pragma once

#include "legendre/side_modes.h"

namespace tgm::legendre
{
// A problem with Legendre axes as an ordinary system for each of this rank's lines along the main
// one. Lines with equal matrices share a system, and the state holds one line's after another.
class Lines
{
public:
  // It is collective, and throws ProblemError on all ranks.
  Lines(const LegendreEquation &equation, const Space &space);

  struct Line
  {
    std::size_t first, stride; // in a spectrum
    std::size_t offset;        // in the state
    std::uint32_t system;
    bool is_kept;                // by the two-thirds rule
    std::vector<Complex> phases; // of the slots
  };

  // The arrays of some slots. The others are zero, or are not wanted.
  struct Operands
  {
    explicit Operands(const Lines &lines) : sources(lines.n_slots), targets(lines.n_slots) {}

    std::vector<const Complex *> sources;
    std::vector<Complex *> targets;
    bool only_kept = false;
  };
  // Adds these couplings of each line, times the sources, to the targets.
  void add(Couplings LineSystem::*couplings, const Operands &operands) const;

  // On any rank: the largest entry of `feed` or `late` between two slots.
  double largest_feed(unsigned from, unsigned to) const { return feed_sizes[from * n_slots + to]; }
  double largest_late(unsigned from, unsigned to) const { return late_sizes[from * n_slots + to]; }

  const Slots slots;
  const unsigned n_slots;
  std::vector<SideModes> sides;
  std::vector<LineSystem> systems;
  std::vector<Line> lines;
  // It is at least 1, so that no rank's state is empty.
  std::size_t state_size = 0;

  // Of all ranks, as LineSystem has them.
  bool has_constraints = false;
  double growth = 0;
  double decay = 0;
  double slowest_rate = HUGE_VAL;
  // Of all ranks: how many blocks of A are not diagonal, and roughly the nanoseconds that the
  // set-up takes, and one product with each line's `expand`.
  double n_dense_blocks = 0;
  double set_up_work = 0;
  double product_work = 0;

private:
  // Returns the factors of each system.
  std::vector<std::vector<Complex>> find_lines(const LineEquation &equation, const Space &space);
  void sum_up(const Communicator &ranks);

  unsigned threads;
  std::vector<double> feed_sizes, late_sizes;
};

// Roughly, of all ranks together. It takes a small trial, and no values on the grid.
double estimate_bytes(const LegendreEquation &equation, const Space &space, double n_weights);
} // namespace tgm::legendre
