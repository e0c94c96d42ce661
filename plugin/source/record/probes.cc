#include "record/observers.h"

#include "integrators/clock.h"
#include "record/columns.h"
#include "record/options.h"
#include "system/state_evaluator.h"

namespace tgm
{
namespace
{
// It reads at each multiple of Probe interval, or else at each step. A shot takes no steps, and is
// read at their ends.
class Probes : public Observer
{
public:
  Probes(const Simulation &simulation, const OutputOptions &output)
    : problem(simulation.problem), options(simulation.tgm_options), plots(output.plots.get()),
      ranks(simulation.run.communicator), points(output.probes),
      columns(make_columns(problem, output.quantities)), has_interval(output.probe_interval > 0),
      schedule(problem, has_interval ? output.probe_interval : simulation.run.time_step)
  {
    std::vector<std::string> names = {"t"};
    for (std::size_t p = 0; p < points.size(); ++p)
      for (const Column &column : columns)
        for (const std::string &part :
             part_names(column.name + "_" + std::to_string(p), column.complex))
          names.push_back(part);
    table = output.sink->table(name(), names, Table::Kind::bulk);
  }

  Watches watches() const final { return is_scheduled() ? Watches::own_times : Watches::steps; }

  bool announce(shot::ReadPlan &plan) const final
  {
    const bool has_quantities = columns.size() > problem.fields.size();
    plan.probes = points;
    schedule.announce(has_quantities ? shot::Read::field_and_rate : shot::Read::probes, plan);
    return true;
  }

  void step(FieldMap &map) final
  {
    if (!is_scheduled())
      sample(map, {{map.time(), map.time()}});
  }

  void look_ahead(FieldMap &map, double stop) final
  {
    std::vector<Schedule::Moment> moments;
    while (const auto moment = is_scheduled() ? schedule.next(map.time(), stop) : std::nullopt)
      moments.push_back(*moment);
    if (!moments.empty())
      sample(map, moments);
  }

  std::string name() const final { return "probes"; }

  void restore(const std::string &saved) override
  {
    table->restore(saved);
    schedule.skip_through(table->last_time());
  }

  std::vector<SavedPart> save(bool only_news) override { return {table->save(only_news)}; }

  void finish() override
  {
    table->publish();
    if (plots != nullptr)
      plot_probes(*plots, problem.span(), columns, points);
  }

private:
  bool is_scheduled() const { return has_interval || options.shot; }

  void sample(FieldMap &map, const std::vector<Schedule::Moment> &moments)
  {
    std::vector<double> times(moments.size());
    for (std::size_t k = 0; k < times.size(); ++k)
      times[k] = moments[k].read_time;
    const std::vector<std::vector<Complex>> values = map.probe(points, times);
    for (std::size_t m = 0; m < moments.size(); ++m)
    {
      Row row = {moments[m].time};
      const std::size_t n_fields = problem.fields.size();
      std::vector<std::vector<Complex>> quantities;
      if (columns.size() > n_fields)
      {
        const StateEvaluator evaluate(map, times[m]);
        for (std::size_t c = n_fields; c < columns.size(); ++c)
          quantities.push_back(evaluate(columns[c].quantity, points));
      }
      for (std::size_t p = 0; p < points.size(); ++p)
        for (std::size_t c = 0; c < columns.size(); ++c)
        {
          const Complex value =
            c < n_fields ? values[m][p * n_fields + c] : quantities[c - n_fields][p];
          if (c < n_fields && !is_finite(value))
            throw BlowUp(row[0], columns[c].name);
          row.insert(row.end(), as_doubles(&value),
                     as_doubles(&value) + (columns[c].complex ? 2 : 1));
        }
      ranks.on_first([&] { table->add(row); });
    }
  }

  const Problem &problem;
  const TgmOptions &options;
  Gnuplot *plots;
  Communicator ranks;
  std::vector<Point> points;
  std::vector<Column> columns; // without values
  bool has_interval;
  Schedule schedule;
  std::unique_ptr<Table> table;
};
} // namespace

std::unique_ptr<Observer> make_probes(const Simulation &simulation, const OutputOptions &output)
{
  return output.probes.empty() ? nullptr : std::make_unique<Probes>(simulation, output);
}
} // namespace tgm
