#pragma once

#include "model/problem.h"
#include "shot/read_plan.h"

namespace tgm
{
struct NamedExpression
{
  std::string name;
  Expr expression;
};

enum class Statistic
{
  max,
  min,
  rms
};
inline constexpr std::array statistic_names = {"max", "min", "rms"};

enum class OutputKind
{
  snapshots,
  probes,
  statistics,
  quantities,
  integrals
};
inline constexpr std::array output_kind_names = {"snapshots", "probes", "statistics", "quantities",
                                                 "integrals"};

// The numbers that a run gives its user, beside the fields at the end.
struct Outputs
{
  // Whether anything is written at the snapshots' times, which `interval` and `times` give.
  bool has_snapshots = false;
  double interval = 0;       // the whole time span if only its ends are wanted
  std::vector<double> times; // of more snapshots, the latest first
  // Of probes and statistics. At 0, probes are read at each step, and statistics as needed.
  double probe_interval = 0;
  std::vector<Point> probes;
  std::vector<Statistic> statistics;
  std::vector<NamedExpression> quantities, integrals;
  bool time_derivatives = false;

  // Whether they hold more than the fields at the start and at the end.
  bool go_beyond_the_end(const TimeSpan &span) const
  {
    return !probes.empty() || !statistics.empty() ||
           (has_snapshots && (interval < span.end - span.start || !times.empty() ||
                              !quantities.empty() || !integrals.empty() || time_derivatives));
  }

  shot::Read read_of_snapshots() const
  {
    const bool reads_state = time_derivatives || !quantities.empty() || !integrals.empty();
    return reads_state ? shot::Read::field_and_rate : shot::Read::field;
  }

  std::vector<OutputKind> kinds() const
  {
    const std::array has = {has_snapshots, !probes.empty(), !statistics.empty(),
                            !quantities.empty(), !integrals.empty()};
    std::vector<OutputKind> found;
    for (std::size_t k = 0; k < has.size(); ++k)
      if (has[k])
        found.push_back(OutputKind(k));
    return found;
  }

  std::vector<Expr *> expressions()
  {
    std::vector<Expr *> all;
    for (std::vector<NamedExpression> *list : {&quantities, &integrals})
      for (NamedExpression &named : *list)
        all.push_back(&named.expression);
    return all;
  }
};

inline std::string statistic_name(const std::string &field, Statistic kind)
{
  return field + "_" + statistic_names[static_cast<std::size_t>(kind)];
}

// "dt_u", "dt2_u"
inline std::string derivative_name(const Field &field, unsigned order)
{
  return "dt" + (order > 1 ? std::to_string(order) : "") + "_" + field.name;
}
} // namespace tgm
