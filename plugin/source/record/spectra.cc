#include "record/observers.h"

#include "record/columns.h"
#include "record/options.h"
#include "spectral/transform.h"

namespace tgm
{
namespace
{
constexpr std::string_view prefix = "spectrum-";
constexpr double most_shells = 1e5;
constexpr std::size_t most_drawn_spectra = 6;

class Shells : public Observer
{
public:
  Shells(const Simulation &simulation, const OutputOptions &output)
    : sink(*output.sink), plots(output.plots.get()), fields(simulation.problem.fields),
      space(simulation.problem.grid, simulation.problem.complex, simulation.run.communicator,
            simulation.run.threads)
  {
    // A sine series would drop the values on the walls.
    for (const WallValue &given : simulation.problem.wall_values)
      fields[given.field].odd_walls = 0;
    double highest = 0;
    for (const ModeAxis &modes : space.modes)
      if (modes.period > 1 && !modes.is_polynomial)
      {
        width = std::min(width, 2 * pi / modes.length);
        highest = std::hypot(highest, pi / modes.length * static_cast<double>(modes.period));
      }
    width = std::isfinite(width) ? std::max(width, highest / most_shells) : 1;
    n_shells = std::lround(highest / width) + 1;
  }

  double bytes_per_point() const override { return 8. * space.width(); }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    std::vector<std::vector<double>> rows(n_shells);
    for (std::size_t shell = 0; shell < n_shells; ++shell)
      rows[shell] = {width * static_cast<double>(shell)};
    const bool has_signs =
      space.complex && space.grid().dimension() == 1 && !space.grid().axis(0).has_walls();
    std::map<double, Row> signed_rows;
    for (std::size_t f = 0; f < fields.size(); ++f)
    {
      Spectrum spectrum;
      Transform(space).forward(snapshot.columns[f].values.data(), spectrum, fields[f].odd_walls);
      for (std::size_t mode = 0; has_signs && mode < space.modes[0].size; ++mode)
      {
        const auto k = static_cast<double>(space.modes[0].wavenumber(mode));
        signed_rows.try_emplace(k, Row{k}).first->second.push_back(std::norm(spectrum[mode]));
      }
      const std::vector<double> energies = energies_of(spectrum, fields[f].odd_walls);
      for (std::size_t shell = 0; shell < n_shells; ++shell)
        rows[shell].push_back(energies[shell]);
    }
    // A field may be called k.
    std::vector<std::string> names = fields.names();
    names.insert(names.begin(), std::count(names.begin(), names.end(), "k") > 0 ? "|k|" : "k");
    const std::string name =
      std::string(prefix) + snapshot.stem.substr(snapshot.stem.find('-') + 1);
    std::vector<std::string> files;
    space.communicator.on_first([&] { files = sink.take_whole_table(name, names, rows); });
    if (!has_signs)
      return files;
    rows.clear();
    for (const auto &entry : signed_rows)
      rows.push_back(entry.second);
    names[0] = names[0] == "k" ? "k" : "(k)";
    for (const std::string &file : sink.take_whole_table("signed-" + name, names, rows))
      files.push_back(file);
    return files;
  }

  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    written.clear();
    for (const SnapshotRecord &record : snapshots)
      for (const std::string &file : record.files)
        if (file.rfind(prefix, 0) == 0)
          written.emplace_back(record.time, file);
  }

  void finish() override
  {
    if (plots == nullptr || written.empty() || n_shells < 3)
      return;
    const PanelGrid grid(fields.size(), 720, 520);
    std::string script =
      "set datafile separator ','\nset logscale xy\nset format y '%.0e'\nset grid\n"
      "set key bottom left\nset xlabel '|k|'\n" +
      grid.begin();
    const std::size_t n_curves = std::min(written.size(), most_drawn_spectra);
    for (std::size_t f = 0; f < fields.size(); ++f)
    {
      std::vector<std::string> curves;
      const std::string column = std::to_string(f + 2);
      for (std::size_t k = 0; k < n_curves; ++k)
      {
        const auto &[time, file] =
          written[n_curves > 1 ? k * (written.size() - 1) / (n_curves - 1) : 0];
        curves.push_back(join({gnuplot_string(file), " skip 2 using 1:($", column,
                               " + 1e-300) with lines lw 2 title ",
                               gnuplot_string("t = " + rounded_text(time, 4))},
                              ""));
      }
      // Far below the peak there is only rounding error.
      script +=
        join({"set title ", gnuplot_string("mean square of " + fields[f].name + " in each shell"),
              "\nunset logscale\nset autoscale\nstats ", gnuplot_string(written.back().second),
              " skip 1 using ", column, " nooutput\nset logscale xy\n",
              "set yrange [STATS_max*1e-16 + 1e-290:STATS_max*100 + 1e-280]\nplot ",
              join(curves, ", "), "\n"},
             "");
    }
    plots->draw("spectra.png", script + "unset multiplot\n", grid.width, grid.height);
  }

private:
  std::vector<double> energies_of(const Spectrum &spectrum, Parity parity) const
  {
    std::vector<double> energies(n_shells);
    const std::array modes = {space.modes_of(0, parity), space.modes_of(1, parity),
                              space.modes_of(2, parity)};
    std::array<std::vector<double>, 3> squares;
    for (unsigned a = 0; a < 3; ++a)
      for (std::size_t index = 0; index < modes[a].size; ++index)
        squares[a].push_back(std::pow(static_cast<double>(modes[a].wavenumber(index)), 2));
    space.for_each_mode(
      [&](std::size_t mode, const ModeIndex &index)
      {
        double square = 0;
        double energy = std::norm(spectrum[mode]);
        for (unsigned a = 0; a < 3; ++a)
        {
          square += squares[a][index[a]];
          energy *= modes[a].multiplicity(index[a]);
        }
        energies[std::min<std::size_t>(std::lround(std::sqrt(square) / width), n_shells - 1)] +=
          energy;
      });
    space.communicator.sum(energies.data(), energies.size());
    return energies;
  }

  Sink &sink;
  Gnuplot *plots;
  Fields fields;
  Space space;
  double width = HUGE_VAL; // of a shell: the longest wave's wavenumber
  std::size_t n_shells;
  std::vector<std::pair<double, std::string>> written;
};
} // namespace

std::unique_ptr<Observer> make_spectra(const Simulation &simulation, const OutputOptions &output)
{
  return std::make_unique<Shells>(simulation, output);
}
} // namespace tgm
