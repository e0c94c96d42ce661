#include "record/observers.h"

#include "outputs/time_statistics.h"
#include "record/options.h"
#include "record/solution_plot.h"

namespace tgm
{
namespace
{
// All three are kept whichever are asked for, so that a resumed run may ask for others.
class Statistics : public Observer
{
public:
  Statistics(const Simulation &simulation, const OutputOptions &output)
    : simulation(simulation), wanted(output.statistics), plots(output.plots.get()),
      interval(output.probe_interval),
      statistics(simulation.problem, output.probe_interval, simulation.run.communicator)
  {
    for (const Field &field : simulation.problem.fields)
      for (const Statistic kind : wanted)
        names.push_back(statistic_name(field.name, kind));
    writers = output.sink->field_writers(names);
  }

  Watches watches() const override { return interval > 0 ? Watches::own_times : Watches::steps; }
  double bytes_per_point() const override
  {
    return 8. * static_cast<double>(4 * simulation.problem.fields.size() + names.size());
  }

  void look_ahead(FieldMap &map, double stop) override { statistics.look_ahead(map, stop); }

  bool announce(shot::ReadPlan &plan) const override
  {
    if (interval > 0)
      Schedule(simulation.problem, interval).announce(shot::Read::field, plan);
    return interval > 0;
  }

  std::string name() const override { return "statistics"; }
  std::vector<Array<double> *> grid_values() override { return statistics.grid_values(); }

  std::vector<SavedPart> save(bool /*only_news*/) override
  {
    std::string text;
    for (const double number : statistics.save())
      text += exact_text(number) + " ";
    return {{0, text}};
  }

  void restore(const std::string &saved) override
  {
    std::vector<double> numbers;
    for (const std::string &word : split(trim(saved), ' '))
      numbers.push_back(std::strtod(word.c_str(), nullptr));
    statistics.restore(numbers);
  }

  void conclude() override
  {
    Solution solution;
    for (std::size_t f = 0; f < simulation.problem.fields.size(); ++f)
      for (const Statistic kind : wanted)
        solution.columns.push_back({names[solution.columns.size()], statistics.result(f, kind)});
    for (const auto &writer : writers)
      writer->snapshot({statistics.last_time(), "statistics", solution.columns});
    if (plots != nullptr)
      plot_columns(*plots, "statistics.png", simulation, solution);
  }

private:
  const Simulation &simulation;
  std::vector<Statistic> wanted;
  Gnuplot *plots;
  double interval;
  TimeStatistics statistics;
  std::vector<std::string> names;
  std::vector<std::unique_ptr<Observer>> writers;
};
} // namespace

std::unique_ptr<Observer> make_statistics(const Simulation &simulation, const OutputOptions &output)
{
  return output.statistics.empty() ? nullptr : std::make_unique<Statistics>(simulation, output);
}
} // namespace tgm
