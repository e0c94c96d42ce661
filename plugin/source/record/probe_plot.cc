#include "host/relay.h"
#include "record/colour_scale.h"
#include "record/gnuplot.h"
#include "record/observers.h"
#include "record/whole_file.h"

#include <algorithm>
#include <fstream>
#include <sstream>

namespace tgm
{
namespace
{
constexpr std::size_t most_curves = 8;

struct Traces
{
  double at(std::size_t row, std::size_t probe, std::size_t column) const
  {
    return rows[row][probe * n_columns + column];
  }

  std::size_t n_columns; // of each probe
  std::vector<double> times = {};
  std::vector<std::vector<double>> rows = {}; // a complex value as its modulus
};

// The rows that lie nearest after evenly spaced times, or all if there are few.
Traces read_traces(const std::filesystem::path &path, const TimeSpan &span,
                   const std::vector<Column> &columns)
{
  Traces traces{columns.size()};
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  const double gap = (span.end - span.start) / (4 * most_image_rows);
  while (std::getline(file, line))
  {
    char *cell = line.data();
    const double time = std::strtod(cell, &cell);
    if (!traces.times.empty() && time < traces.times.back() + gap)
      continue;
    traces.times.push_back(time);
    std::vector<double> &row = traces.rows.emplace_back();
    while (*cell == ',')
    {
      row.push_back(std::strtod(cell + 1, &cell));
      if (columns[(row.size() - 1) % columns.size()].complex)
        row.back() = std::hypot(row.back(), std::strtod(cell + 1, &cell));
    }
  }
  return traces;
}

// What an image has across: a coordinate if the probes are evenly spaced in it, else their number.
struct Across
{
  std::string label = "probe";
  double first = 0;
  double spacing = 1;
};

Across across_of(const std::vector<Point> &points)
{
  constexpr double allowed_share = 0.05; // of the spacing
  Across across;
  double longest = 0;
  for (unsigned a = 0; a < 3; ++a)
  {
    const double spacing =
      (points.back()[a] - points[0][a]) / static_cast<double>(points.size() - 1);
    bool is_even = std::abs(spacing) > longest;
    for (std::size_t p = 0; p < points.size(); ++p)
      is_even &= std::abs(points[p][a] - points[0][a] - static_cast<double>(p) * spacing) <
                 allowed_share * std::abs(spacing);
    if (is_even)
    {
      across = {{"xyz"[a]}, points[0][a], spacing};
      longest = std::abs(spacing);
    }
  }
  return across;
}

// A curve for each probe of column c, unless none has a value.
void plot_traces(std::ostream &out, const Traces &traces, std::size_t c, std::size_t n_probes)
{
  bool has_value = false;
  for (std::size_t r = 0; r < traces.times.size(); ++r)
    for (std::size_t p = 0; p < n_probes; ++p)
      has_value = has_value || std::isfinite(traces.at(r, p, c));
  if (!has_value)
    return;
  out << "$traces << END\n";
  for (std::size_t r = 0; r < traces.times.size(); ++r)
  {
    out << traces.times[r];
    for (std::size_t p = 0; p < n_probes; ++p)
      out << ' ' << traces.at(r, p, c);
    out << '\n';
  }
  out << "END\nset grid\nset xlabel 't'\nplot for [p=0:" << n_probes - 1
      << "] $traces using 1:p+2 with lines lw 2 title sprintf('probe %d', p)\n";
}

// One picture of column c over position and time. It joins the `pixels` of probes.bin.
void plot_trace_image(std::ostream &out, const Traces &traces, std::size_t c,
                      const std::vector<Point> &points, std::vector<float> &pixels)
{
  const std::vector<double> &times = traces.times;
  const std::size_t n_probes = points.size();
  const Across across = across_of(points);
  const std::size_t n_rows = std::min(times.size(), most_image_rows);
  const double spacing = (times.back() - times[0]) / static_cast<double>(n_rows - 1);
  const double left =
    across.first + std::min(across.spacing, 0.) * static_cast<double>(n_probes - 1);
  const BinaryImage image{"probes.bin",
                          pixels.size() * sizeof(float),
                          {n_probes, n_rows},
                          {left, times[0]},
                          {std::abs(across.spacing), spacing}};
  ColourScale scale;
  for (const std::size_t r : nearest_times(times, n_rows))
    for (std::size_t j = 0; j < n_probes; ++j)
    {
      pixels.push_back(
        static_cast<float>(traces.at(r, across.spacing > 0 ? j : n_probes - 1 - j, c)));
      scale.add(pixels.back());
    }
  out << image_axes << scale.settings() << "set xlabel '" << across.label << "'\nset ylabel 't'\n"
      << image.plot_command();
}
} // namespace

void plot_probes(Gnuplot &plots, const TimeSpan &span, const std::vector<Column> &columns,
                 const std::vector<Point> &points)
{
  const Traces traces = read_traces(plots.directory / "probes.csv", span, columns);
  if (traces.times.size() < 2)
    return;
  const PanelGrid grid(columns.size(), 800, 600);
  std::ostringstream out;
  out.precision(12);
  out << grid.begin();
  std::vector<float> pixels;
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    const std::string &name = columns[c].name;
    out << "set title "
        << gnuplot_string((columns[c].complex ? "|" + name + "|" : name) + " at the probes")
        << '\n';
    if (points.size() <= most_curves)
      plot_traces(out, traces, c, points.size());
    else
      plot_trace_image(out, traces, c, points, pixels);
  }
  if (!pixels.empty())
    write_text_file(plots.directory / "probes.bin", bytes_of(pixels.data(), pixels.size()));
  plots.draw("probes.png", out.str() + "unset multiplot\n", grid.width, grid.height);
}
} // namespace tgm
