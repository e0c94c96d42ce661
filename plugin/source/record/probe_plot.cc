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
constexpr std::size_t most_rows = 1200;

struct Traces
{
  std::vector<double> times;
  std::vector<std::vector<double>> rows; // a complex value as its modulus
};

// The rows that lie nearest after evenly spaced times, or all if there are few.
Traces read_traces(const std::filesystem::path &path, const TimeSpan &span,
                   const std::vector<Column> &columns)
{
  Traces traces;
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  const double gap = (span.end - span.start) / (4 * most_rows);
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
  Across across;
  double longest = 0;
  for (unsigned a = 0; a < 3; ++a)
  {
    const double spacing =
      (points.back()[a] - points[0][a]) / static_cast<double>(points.size() - 1);
    bool is_even = std::abs(spacing) > longest;
    for (std::size_t p = 0; p < points.size(); ++p)
      is_even &= std::abs(points[p][a] - points[0][a] - static_cast<double>(p) * spacing) <
                 0.05 * std::abs(spacing);
    if (is_even)
    {
      across = {{"xyz"[a]}, points[0][a], spacing};
      longest = std::abs(spacing);
    }
  }
  return across;
}
} // namespace

void plot_probes(Gnuplot &plots, const TimeSpan &span, const std::vector<Column> &columns,
                 const std::vector<Point> &points)
{
  const auto [times, rows] = read_traces(plots.directory / "probes.csv", span, columns);
  if (times.size() < 2)
    return;
  const std::size_t n_fields = columns.size();
  const PanelGrid grid(n_fields, 800, 600);
  std::ostringstream out;
  out.precision(12);
  out << grid.begin();
  std::string pixels;
  for (std::size_t f = 0; f < n_fields; ++f)
  {
    const std::string &name = columns[f].name;
    out << "set title "
        << gnuplot_string((columns[f].complex ? "|" + name + "|" : name) + " at the probes")
        << '\n';
    if (points.size() <= most_curves)
    {
      const auto has_value = [&](const std::vector<double> &row)
      {
        bool found = false;
        for (std::size_t p = 0; p < points.size(); ++p)
          found = found || std::isfinite(row[p * n_fields + f]);
        return found;
      };
      if (std::none_of(rows.begin(), rows.end(), has_value))
        continue;
      out << "$traces << END\n";
      for (std::size_t r = 0; r < rows.size(); ++r)
      {
        out << times[r];
        for (std::size_t p = 0; p < points.size(); ++p)
          out << ' ' << rows[r][p * n_fields + f];
        out << '\n';
      }
      out << "END\nset grid\nset xlabel 't'\nplot for [p=0:" << points.size() - 1
          << "] $traces using 1:p+2 with lines lw 2 title sprintf('probe %d', p)\n";
      continue;
    }
    const Across across = across_of(points);
    const std::size_t n_rows = std::min(rows.size(), most_rows);
    const double spacing = (times.back() - times[0]) / static_cast<double>(n_rows - 1);
    out << colour_map << "set xlabel '" << across.label << "'\nset ylabel 't'\n"
        << "plot 'probes.bin' binary array=(" << points.size() << ',' << n_rows
        << ") skip=" << pixels.size() << " format='%float' dx=" << std::abs(across.spacing)
        << " dy=" << spacing << " origin=("
        << across.first + std::min(across.spacing, 0.) * static_cast<double>(points.size() - 1)
        << ',' << times[0] << ") notitle with image\n";
    for (std::size_t k = 0, r = 0; k < n_rows; ++k)
    {
      const double time = times[0] + static_cast<double>(k) * spacing;
      while (r + 1 < times.size() && times[r + 1] - time < time - times[r])
        ++r;
      for (std::size_t j = 0; j < points.size(); ++j)
      {
        const std::size_t p = across.spacing > 0 ? j : points.size() - 1 - j;
        const auto pixel = static_cast<float>(rows[r][p * n_fields + f]);
        pixels.append(reinterpret_cast<const char *>(&pixel), sizeof pixel);
      }
    }
  }
  if (!pixels.empty())
    write_text_file(plots.directory / "probes.bin", pixels);
  plots.draw("probes.png", out.str() + "unset multiplot\n", grid.width, grid.height);
}
} // namespace tgm
