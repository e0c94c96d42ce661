#include "driver/input/values.h"
#include "driver/output/columns.h"
#include "driver/output/options.h"
#include "driver/output/whole_file.h"

#include <sstream>

namespace tgm
{
namespace
{
class Probes : public Observer
{
public:
  Probes(const std::filesystem::path &directory, const Simulation &simulation,
         const std::vector<Point> &points)
    : path(directory / "probes.csv"), ranks(simulation.run.communicator), points(points),
      fields(simulation.problem.fields.names()), complex(simulation.problem.complex)
  {
    for (std::size_t p = 0; p < points.size(); ++p)
      for (const std::string &field : fields)
        start.append(",").append(join(part_names(field + "_" + std::to_string(p), complex), ","));
    start += '\n';
  }

  Watches watches() const override { return Watches::steps; }

  void step(Integrator &integrator) override
  {
    integrator.probe(points, values);
    row.assign(1, integrator.time());
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      if (!is_finite(values[k]))
        throw BlowUp(integrator.time(), fields[k % fields.size()]);
      row.insert(row.end(), as_doubles(&values[k]), as_doubles(&values[k]) + (complex ? 2 : 1));
    }
    ranks.on_first(
      [&]
      {
        opened().stream << csv_line(row);
        file->check();
      });
  }

  std::string name() const override { return "probes"; }
  void restore(const std::string &saved) override { start = saved; }

  std::string save() override
  {
    opened().stream.flush();
    file->check();
    std::ostringstream text;
    text << std::ifstream(file->temporary(), std::ios::binary).rdbuf();
    return text.str();
  }

  void finish() override { opened().commit(); }

private:
  WholeFile &opened()
  {
    if (!file)
      file.emplace(path).stream << std::exchange(start, {});
    return *file;
  }

  std::filesystem::path path;
  Communicator ranks;
  std::vector<Point> points;
  std::vector<std::string> fields;
  bool complex;
  std::string start = "t"; // of the file: its header, and any rows from before a checkpoint
  std::optional<WholeFile> file;
  std::vector<Complex> values;
  std::vector<double> row;
};

Point parse_point(const std::string &text, const Simulation &simulation)
{
  const Grid &grid = simulation.problem.grid;
  const std::vector<std::string> coordinates = split(text, ',');
  if (coordinates.size() != grid.dimension())
    throw InputError("The point " + quote(text) +
                     " must have one coordinate per axis. Commas separate coordinates, and "
                     "semicolons points, with no parentheses around them.");
  Point point{};
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    point[a] = parse_number(coordinates[a], simulation.scope);
    if (point[a] < grid.axis(a).lower || point[a] > grid.axis(a).upper)
      throw InputError("The point " + quote(text) + " lies outside the grid.");
  }
  return point;
}

std::unique_ptr<Observer> make_probes(const std::filesystem::path &directory,
                                      const Simulation &simulation)
{
  const auto point = [&](const std::string &text) { return parse_point(text, simulation); };
  const std::vector<Point> points = simulation.parameters.parse(
    "Output/Probes", [&](const std::string &text) { return parse_list(text, ';', point); });
  return points.empty() ? nullptr : std::make_unique<Probes>(directory, simulation, points);
}

const Observers::Registration
  probes({"probes",
          "the fields at chosen points.",
          {{"Output/Probes", "",
            "Points, such as `0.5, 1; 2, 1`, whose values go to `probes.csv` at every step."}},
          make_probes});
} // namespace
} // namespace tgm
