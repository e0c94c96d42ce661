#include "driver/output/observers.h"

#include "driver/output/columns.h"
#include "driver/output/options.h"
#include "driver/output/sampling.h"
#include "driver/output/table_file.h"
#include "integrators/state_evaluator.h"

namespace tgm
{
namespace
{
class Probes : public SamplingObserver
{
public:
  Probes(const Simulation &simulation, const OutputOptions &output)
    : SamplingObserver(simulation.problem, output.probe_interval), problem(simulation.problem),
      path(output.directory / "probes.csv"), plot(output.plots), ranks(simulation.run.communicator),
      points(output.probes), columns(make_columns(problem, output.quantities)),
      threads(simulation.run.threads)
  {
    for (std::size_t p = 0; p < points.size(); ++p)
      for (const Column &column : columns)
        start.append(",").append(
          join(part_names(column.name + "_" + std::to_string(p), column.complex), ","));
    start += '\n';
  }

  std::string name() const override { return "probes"; }

  void restore(const std::string &saved) override
  {
    start = saved;
    if (const std::size_t last = saved.rfind('\n', saved.size() - 2); last != std::string::npos)
      skip_through(std::strtod(&saved[last], nullptr));
  }

  std::vector<SavedPart> save(bool only_news) override
  {
    const std::size_t first = only_news ? n_saved : 0;
    std::vector<SavedPart> parts = {{first, opened().read(first)}};
    n_saved = first + parts[0].bytes.size();
    return parts;
  }

  void finish() override
  {
    opened().commit();
    if (plot)
      plot_probes(path.parent_path(), problem.span(), columns, points);
  }

private:
  void sample(Integrator &integrator, const std::vector<Schedule::Moment> &moments) override
  {
    std::vector<double> times(moments.size());
    for (std::size_t k = 0; k < times.size(); ++k)
      times[k] = moments[k].read_time;
    const std::vector<std::vector<Complex>> values = integrator.probe(points, times);
    for (std::size_t m = 0; m < moments.size(); ++m)
    {
      std::vector<double> row = {moments[m].time};
      const std::size_t n_fields = problem.fields.size();
      std::vector<std::vector<Complex>> quantities;
      if (columns.size() > n_fields)
      {
        const StateEvaluator evaluate(integrator, problem, ranks, threads, times[m]);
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
      ranks.on_first([&] { opened().add(csv_line(row)); });
    }
  }

  TableFile &opened()
  {
    if (!file)
    {
      file.emplace(path, start);
      start = std::string();
    }
    return *file;
  }

  const Problem &problem;
  std::filesystem::path path;
  bool plot;
  Communicator ranks;
  std::vector<Point> points;
  std::vector<Column> columns; // without values
  unsigned threads;
  std::string start = "t"; // of the file: its header, and any rows from before a checkpoint
  std::optional<TableFile> file;
  std::size_t n_saved = 0; // bytes
};
} // namespace

std::unique_ptr<Observer> make_probes(const Simulation &simulation, const OutputOptions &output)
{
  return output.probes.empty() ? nullptr : std::make_unique<Probes>(simulation, output);
}
} // namespace tgm
