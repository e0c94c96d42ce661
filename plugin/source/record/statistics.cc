#include "record/observers.h"

#include "record/columns.h"
#include "record/options.h"
#include "record/sampling.h"
#include "record/solution_plot.h"

namespace tgm
{
namespace
{
const std::vector<std::string> &statistic_names()
{
  static const std::vector<std::string> names = {"max", "min", "rms"};
  return names;
}

// All three are kept whichever are asked for, so that a resumed run may ask for others.
class Statistics : public SamplingObserver
{
public:
  Statistics(const Simulation &simulation, const OutputOptions &output,
             std::vector<std::size_t> wanted)
    : SamplingObserver(simulation.problem, output.probe_interval), simulation(simulation),
      wanted(std::move(wanted)), plots(output.plots.get()),
      n_points(Slab(simulation.problem.grid, simulation.run.communicator).size())
  {
    for (const Field &field : simulation.problem.fields)
      for (const std::size_t kind : this->wanted)
        names.push_back(field.name + "_" + statistic_names()[kind]);
    writers = output.sink->field_writers(names);
    tallies.resize(simulation.problem.fields.size());
  }

  double bytes_per_point() const override { return 8. * (4 * tallies.size() + names.size()); }

  std::string name() const override { return "statistics"; }

  std::vector<SavedPart> save(bool /*only_news*/) override
  {
    return {{0, exact_text(first_time) + " " + exact_text(last_time)}};
  }

  void restore(const std::string &saved) override
  {
    char *rest = nullptr;
    first_time = std::strtod(saved.c_str(), &rest);
    last_time = std::strtod(rest, nullptr);
    skip_through(last_time);
  }

  std::vector<Array<double> *> grid_values() override
  {
    std::vector<Array<double> *> arrays;
    for (Tally &tally : allocated())
      arrays.insert(arrays.end(), {&tally.most, &tally.least, &tally.integral, &tally.last_square});
    return arrays;
  }

  void conclude() override
  {
    Solution solution;
    for (const Tally &tally : allocated())
      for (const std::size_t kind : wanted)
      {
        Array<double> values = kind == 0                ? tally.most
                               : kind == 1              ? tally.least
                               : last_time > first_time ? tally.integral
                                                        : tally.last_square;
        for (std::size_t k = 0; kind == 2 && k < n_points; ++k)
          values[k] = std::sqrt(values[k] / (last_time > first_time ? last_time - first_time : 1));
        solution.columns.push_back({names[solution.columns.size()], std::move(values)});
      }
    for (const auto &writer : writers)
      writer->snapshot({last_time, "statistics", solution.columns});
    if (plots != nullptr)
      plot_columns(*plots, "statistics.png", simulation, solution);
  }

private:
  struct Tally
  {
    Array<double> most, least;
    Array<double> integral; // of the square over time, by the trapezoidal rule
    Array<double> last_square;
  };

  std::vector<Tally> &allocated()
  {
    for (Tally &tally : tallies)
    {
      tally.most.resize(n_points, -HUGE_VAL);
      tally.least.resize(n_points, HUGE_VAL);
      tally.integral.resize(n_points, 0.);
      tally.last_square.resize(n_points, 0.);
    }
    return tallies;
  }

  void sample(FieldMap &map, const std::vector<Schedule::Moment> &moments) override
  {
    const Problem &problem = simulation.problem;
    Array<double> values;
    for (const Schedule::Moment &moment : moments)
    {
      if (std::isnan(first_time))
        first_time = last_time = moment.time;
      const double weight = (moment.time - std::exchange(last_time, moment.time)) / 2;
      for (std::size_t f = 0; f < problem.fields.size(); ++f)
      {
        map.read(moment.read_time, problem.fields[f].component, values);
        require_finite(map, moment.time, problem.fields[f].component, values);
        auto &[most, least, integral, last_square] = allocated()[f];
        for (std::size_t k = 0; k < n_points; ++k)
        {
          const double value =
            problem.complex ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k];
          most[k] = std::max(most[k], value);
          least[k] = std::min(least[k], value);
          integral[k] += weight * (last_square[k] + value * value);
          last_square[k] = value * value;
        }
      }
    }
  }

  const Simulation &simulation;
  std::vector<std::size_t> wanted;
  Gnuplot *plots;
  std::vector<std::string> names;
  std::vector<std::unique_ptr<Observer>> writers;
  std::size_t n_points;
  std::vector<Tally> tallies;
  double first_time = std::numeric_limits<double>::quiet_NaN();
  double last_time = 0;
};
} // namespace

std::unique_ptr<Observer> make_statistics(const Simulation &simulation, const OutputOptions &output)
{
  std::vector<std::size_t> wanted;
  simulation.parameters.parse("Output/Statistics",
                              [&](const std::string &text)
                              {
                                for (const std::string &item : split(text, ','))
                                  if (const std::size_t kind = choose(item, statistic_names());
                                      std::count(wanted.begin(), wanted.end(), kind) == 0)
                                    wanted.push_back(kind);
                              });
  if (wanted.empty())
    return nullptr;
  return std::make_unique<Statistics>(simulation, output, wanted);
}
} // namespace tgm
