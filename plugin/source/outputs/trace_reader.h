#pragma once

#include "integrators/trajectory.h"
#include "outputs/time_statistics.h"
#include "outputs/trace.h"
#include "system/state_evaluator.h"

namespace tgm
{
// Takes a run's outputs as its observers would, but keeps only their Trace. The start is left out,
// since it is given and often singular. All calls are collective.
class TraceReader
{
public:
  // `run` is solved by the trajectory, and `outputs` are for its grid. That holds the points of
  // `original`, at which values are compared. The fields on their way are read at `stops`, the
  // latest first. Probes with no interval are read once in a `step`. The trajectory must outlive
  // it.
  TraceReader(const Problem &original, const Problem &run, const Outputs &outputs,
              const std::vector<double> &stops, double step, Trajectory &trajectory);

  // Reads what is due from the trajectory's time to before `stop`.
  void look_ahead(double stop);
  // At the trajectory's time, which may be early.
  Trace finish();

private:
  // A field, a time derivative, a quantity or an integrand.
  struct Column
  {
    std::string name;
    Expr expression;
    Signal snapshots;
    std::vector<Signal> probes = {};
    Swing swing = {};
    double mean_modulus = 0; // the largest
    double response = 0;     // to a small change of the fields

    double scale() const { return std::max(swing.variation(), response); }
  };

  // Which of the derived columns the run writes at a time.
  enum class Written
  {
    none,
    integrals,
    all
  };

  void choose_places();
  void add_column(const std::string &name, const Expr &expression, OutputKind kind,
                  const std::string &noun, bool is_probed);
  Array<double> compared(Array<double> values, double time, unsigned own_width) const;
  std::vector<double> read_field(std::size_t f, double time, std::size_t length);
  void read_derived(const Schedule::Moment &moment, Written written);
  Expr with_changed_fields(const Expr &e) const;
  void read_probes(double stop);
  void add_outputs(std::size_t c, double beside);

  Problem original;
  Grid grid;
  Outputs outputs;
  Trajectory &trajectory;
  Communicator ranks;
  unsigned width;
  Expr mask;
  // Where values are compared: at the points of `original`, or at some places within its mesh.
  PointShare points;
  std::shared_ptr<const Mesh> mesh;
  std::vector<PointWeights> places;
  Schedule stops;
  std::optional<Schedule> snapshots, probes, integrals;
  std::optional<TimeStatistics> statistics;
  std::size_t snapshot_length = 0; // of their sketches
  unsigned n_derived_reads = 0;
  std::vector<Column> columns; // the fields first
  Trace trace;
};
} // namespace tgm
