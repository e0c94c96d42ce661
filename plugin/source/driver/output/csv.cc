#include "base/text.h"
#include "driver/output/columns.h"
#include "driver/output/output.h"
#include "driver/output/whole_file.h"

#include <tgm/exceptions.h>

#include <optional>

namespace tgm
{
namespace
{
void write_row(WholeFile &file, const std::vector<double> &numbers)
{
  for (std::size_t k = 0; k < numbers.size(); ++k)
    file.stream << rounded_text(numbers[k], 17) << (k + 1 < numbers.size() ? ',' : '\n');
  file.check();
}

class CsvObserver : public Observer
{
public:
  CsvObserver(std::filesystem::path directory, const Problem &problem)
    : directory(std::move(directory)), grid(problem.grid), complex(problem.complex)
  {
  }

  std::vector<std::string> snapshot(double /*time*/, unsigned index,
                                    const std::vector<Column> &columns) override
  {
    const std::string name = snapshot_name(index, ".csv");
    const std::vector<std::string> parts = part_names(columns, complex);
    WholeFile file(directory / name);
    file.stream << std::string("x,y,z,", 2 * grid.dimension()) << join(parts, ",") << '\n';
    std::vector<double> row;
    for (std::size_t k = 0; k < grid.size(); ++k)
    {
      const Point point = grid.point(k);
      row.assign(point.begin(), point.begin() + grid.dimension());
      for (std::size_t part = 0; part < parts.size(); ++part)
        row.push_back(part_value(columns, complex, part, k));
      write_row(file, row);
    }
    file.commit();
    return {name};
  }

private:
  std::filesystem::path directory;
  Grid grid;
  bool complex;
};

class ProbeObserver : public Observer
{
public:
  ProbeObserver(const std::filesystem::path &directory, const Problem &problem,
                const std::vector<Point> &points)
    : path(directory / "probes.csv"), points(points), complex(problem.complex)
  {
    for (std::size_t p = 0; p < points.size(); ++p)
      for (const std::string &field : problem.op.fields)
        header.append(",").append(join(part_names(field + "_" + std::to_string(p), complex), ","));
  }

  bool needs_snapshots() const override { return false; }
  bool needs_every_step() const override { return true; }

  void step(Integrator &integrator) override
  {
    if (!file)
      file.emplace(path).stream << header << '\n';
    integrator.probe(points, values);
    row.assign(1, integrator.time());
    for (const Complex value : values)
      row.insert(row.end(), as_doubles(&value), as_doubles(&value) + (complex ? 2 : 1));
    if (!all_finite(row.data(), row.size()))
      throw RunError("The solution is not finite at t = " + rounded_text(integrator.time()) + ".");
    write_row(*file, row);
  }

  void finish() override
  {
    if (file)
      file->commit();
    file.reset();
  }

private:
  std::filesystem::path path;
  std::vector<Point> points;
  bool complex;
  std::string header = "t";
  std::optional<WholeFile> file;
  std::vector<Complex> values;
  std::vector<double> row;
};
} // namespace

std::unique_ptr<Observer> make_csv_observer(const std::filesystem::path &directory,
                                            const Problem &problem)
{
  return std::make_unique<CsvObserver>(directory, problem);
}

std::unique_ptr<Observer> make_probe_observer(const std::filesystem::path &directory,
                                              const Problem &problem,
                                              const std::vector<Point> &points)
{
  return std::make_unique<ProbeObserver>(directory, problem, points);
}
} // namespace tgm
