#pragma once

#include "outputs/distance.h"
#include "outputs/outputs.h"

#include <map>

namespace tgm
{
// One thing that a run gives its user, as far as is needed to tell how far another run's is from
// it.
struct Signal
{
  std::string name; // for messages
  OutputKind kind = OutputKind::snapshots;
  std::vector<double> times = {};
  // As many for each time: a sketch of the values on the grid, or a number.
  std::vector<double> values = {};
  // What its errors are weighed against, and the rest of a Discrepancy.
  double scale = 0, largest = 0, beside = 0;

  void add(double time, const std::vector<double> &reading);
  // The distance at time k from the other's reading, or from zero.
  double distance_at(std::size_t k, const Signal *other = nullptr) const;
};

// All that a run gives.
struct Trace
{
  enum class Fate
  {
    finished,
    blew_up,
    abandoned // it would cost too much, or cannot be set up
  };

  Fate fate = Fate::abandoned;
  double time = 0;
  // Whether it ended far larger than it had been.
  bool has_grown = false;
  // Each field at the end, weighed by its norm there, and at a few times before, by its variation.
  std::vector<Signal> ends = {}, ways = {};
  std::vector<Signal> outputs = {};

  bool is_finished() const { return fate == Fate::finished; }
  // Of all the fields' norms.
  double largest() const;
};

// How far one run is from another. Each figure is that of the field or output that is worst off.
struct Gap
{
  // The relative L2 error at the end.
  double end = 0;
  // The others are relative to how much a thing varies. This is of the fields on their way.
  double way = 0;
  std::map<OutputKind, double> outputs = {};
  // Of all that the user gets, and what it is in.
  double worst = 0;
  std::string worst_name = {};

  void note(OutputKind kind, double error, const std::string &name);
  void raise_to(const Gap &other);
  Gap times(double factor) const;
};

// By the scales of `better`, over the signals that both have. It is infinite unless both finished.
Gap gap_between(const Trace &trace, const Trace &better);

// Gives each signal the largest scales that it has in any of these.
void share_scales(std::vector<Trace> &traces);
} // namespace tgm
