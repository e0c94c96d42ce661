#include "record/solution_plot.h"

#include "host/relay.h"
#include "record/colour_scale.h"
#include "record/columns.h"
#include "record/comparison_report.h"
#include "record/gnuplot.h"
#include "record/picture.h"
#include "record/whole_file.h"

#include <sstream>

namespace tgm
{
namespace
{
// What one panel shows of a column.
struct Panel
{
  std::string title;
  std::size_t column;
  double (*of)(Complex);
  bool is_logarithmic = false;
  bool is_phase = false;

  // On a logarithmic scale, rounding errors would take up most of the range.
  std::vector<double> take(const Picture &picture, const Solution &solution) const
  {
    constexpr double least_share = 1e-12;
    const Column &own = solution.columns[column];
    std::vector<double> values = picture.take(
      [&](std::size_t k) {
        return of(own.complex ? Complex(own.values[2 * k], own.values[2 * k + 1]) : own.values[k]);
      });
    double least = 1e-300;
    for (const double value : values)
      least = std::max(least, least_share * value);
    for (double &value : values)
      value = is_logarithmic ? std::max(value, least) : value;
    return values;
  }
};

std::vector<Panel> panels_of(const std::vector<Column> &columns, const Gnuplot &plots)
{
  std::vector<Panel> panels;
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    const std::string &name = columns[c].name;
    const bool is_logarithmic = plots.logarithmic.count(name) > 0;
    if (columns[c].complex)
      panels.insert(
        panels.end(),
        {{name + "_re", c, [](Complex z) { return z.real(); }},
         {name + "_im", c, [](Complex z) { return z.imag(); }},
         {"density |" + name + "|^2", c, [](Complex z) { return std::norm(z); }, is_logarithmic},
         {"phase of " + name, c, [](Complex z) { return std::arg(z); }, false, true}});
    else if (is_logarithmic)
      panels.push_back({"|" + name + "|", c, [](Complex z) { return std::abs(z); }, true});
    else
      panels.push_back({name, c, [](Complex z) { return z.real(); }});
  }
  return panels;
}

// The integrator's line type in the comparison's plots, or else the first that is free.
std::size_t colour_of(const std::string &integrator, const Simulation &simulation)
{
  const std::vector<Settings> &compared = simulation.comparison.contenders;
  const auto is_it = [&](const Settings &own) { return own.method.name == integrator; };
  return std::find_if(compared.begin(), compared.end(), is_it) - compared.begin() + 1;
}

void plot_curves(std::ostream &out, const Simulation &simulation, const Panel &panel,
                 std::vector<const Solution *> solutions, const Solution &reference)
{
  const Problem &problem = simulation.problem;
  const bool has_reference = !reference.columns.empty();
  if (has_reference)
    solutions.insert(solutions.begin(), &reference);
  constexpr std::size_t most_points_of_curve = 8192;
  constexpr std::size_t most_markers = 256;
  const Picture picture(problem, {}, most_points_of_curve);
  const bool as_points = has_reference && picture.size(0) <= most_markers;
  // Open markers, which do not hide each other.
  const std::array<std::string, 5> markers = {"4", "6", "8", "1", "2"};
  std::vector<std::string> curves;
  for (const Solution *solution : solutions)
  {
    if (panel.column >= solution->columns.size() || solution->columns[panel.column].values.empty())
      continue;
    const std::string block = "$curve" + std::to_string(curves.size());
    out << block << " << END\n";
    const std::vector<double> values = panel.take(picture, *solution);
    for (std::size_t i = 0; i < values.size(); ++i)
      out << picture.coordinate(0, i) << ' ' << values[i] << '\n';
    out << "END\n";
    const std::string colour =
      " lw 1.5 lc " + std::to_string(colour_of(solution->integrator, simulation));
    const std::string style =
      solution == &reference ? " with lines lw 2 lc 'gray40'"
      : as_points ? " with points ps 1.2 pt " + markers[curves.size() % markers.size()] + colour
                  : " with lines" + colour;
    curves.push_back(join({block, " title ", gnuplot_string(solution->label), style}, ""));
  }
  out << "set grid\nplot " << join(curves, ", ") << '\n';
}

// The values go into `data`, which is the file's contents.
void plot_map(std::ostream &out, const Picture &picture, const Panel &panel,
              const Solution &solution, const std::string &file, std::string &data)
{
  const std::vector<double> values = panel.take(picture, solution);
  const BinaryImage image{file,
                          data.size(),
                          {picture.size(0), picture.size(1)},
                          {picture.coordinate(0, 0), picture.coordinate(1, 0)},
                          {picture.spacing(0), picture.spacing(1)},
                          "double"};
  const bool is_line = std::min(picture.size(0), picture.size(1)) <= 1;
  ColourScale scale;
  for (const double value : values)
    scale.add(value);
  out << (panel.is_phase         ? ColourScale::of_phase()
          : panel.is_logarithmic ? ColourScale::automatic()
                                 : scale.settings());
  out << image_axes << picture.settings() << "set ylabel 'y'\n"
      << image.plot_command(is_line ? "points pt 5 palette" : "image");
  data += bytes_of(values.data(), values.size());
}

void plot_panels(Gnuplot &plots, const std::string &file, const Simulation &simulation,
                 std::string place, const std::vector<const Solution *> &solutions,
                 const Solution &reference)
{
  const Problem &problem = simulation.problem;
  const unsigned dimension = problem.grid.dimension();
  const std::vector<Panel> panels = panels_of(solutions.at(0)->columns, plots);
  if (const Axis &z = problem.grid.axis(2); dimension == 3)
    place += ", z = " + rounded_text(z.coordinate(z.points / 2));
  const std::string data_file = std::filesystem::path(file).replace_extension(".bin");
  constexpr std::size_t most_pixels = 512;
  const Picture picture(problem, simulation.run.communicator, most_pixels);
  // A mesh is drawn to scale, so a long one needs the whole width.
  const bool is_long = problem.mesh && picture.size(0) > 3 * picture.size(1);
  const PanelGrid grid = is_long ? PanelGrid(panels.size(), 1360, 340, 1)
                                 : PanelGrid(panels.size(), dimension == 1 ? 900 : 680, 560);
  std::string data;
  std::ostringstream out;
  out.precision(10);
  if (!simulation.comparison.contenders.empty())
    out << comparison_colours();
  out << grid.begin() << "set xlabel 'x'\n";
  for (const Panel &panel : panels)
  {
    out << "set title " << gnuplot_string(panel.title + place) << "\nunset logscale\n";
    if (panel.is_logarithmic)
      out << (dimension == 1 ? "set logscale y\n" : "set logscale cb\n");
    if (dimension == 1)
      plot_curves(out, simulation, panel, solutions, reference);
    else
      plot_map(out, picture, panel, *solutions[0], data_file, data);
  }
  out << "unset multiplot\n";
  simulation.run.communicator.on_first(
    [&]
    {
      if (!data.empty())
        write_text_file(plots.directory / data_file, data);
      plots.draw(file, out.str(), grid.width, grid.height);
    });
}
} // namespace

void plot_solutions(Gnuplot &plots, const Simulation &simulation,
                    const std::vector<const Solution *> &solutions, const Solution &reference)
{
  plot_panels(plots, "solution.png", simulation,
              " at t = " + rounded_text(simulation.problem.end_time), solutions, reference);
}

void plot_columns(Gnuplot &plots, const std::string &file, const Simulation &simulation,
                  const Solution &columns)
{
  plot_panels(plots, file, simulation, "", {&columns}, {});
}
} // namespace tgm
