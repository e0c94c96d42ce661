#include "record/integrals.h"

#include "record/columns.h"
#include "record/options.h"
#include "system/state_evaluator.h"

namespace tgm
{
namespace
{
class IntegralSeries : public Observer
{
public:
  IntegralSeries(const Simulation &simulation, const OutputOptions &output)
    : integrals(simulation, output, name()), schedule(simulation.problem, output.probe_interval),
      ranks(simulation.run.communicator), plots(output.plots.get())
  {
    for (const std::vector<std::string> &names : integrals.names())
      columns.insert(columns.end(), names.begin(), names.end());
    table = output.sink->table(name(), columns, Table::Kind::bulk);
  }

  Watches watches() const override { return Watches::own_times; }
  double bytes_per_point() const override { return integrals.bytes_per_point(); }

  bool announce(shot::ReadPlan &plan) const override
  {
    schedule.announce(shot::Read::field_and_rate, plan);
    return true;
  }

  void look_ahead(FieldMap &map, double stop) override
  {
    while (const auto moment = schedule.next(map.time(), stop))
    {
      Row row = {moment->time};
      integrals.add_to(row, map, moment->read_time);
      ranks.on_first([&] { table->add(row); });
    }
  }

  std::string name() const final { return "integrals"; }
  std::vector<SavedPart> save(bool only_news) override { return {table->save(only_news)}; }

  void restore(const std::string &saved) override
  {
    table->restore(saved);
    schedule.skip_through(table->last_time());
  }

  void finish() override
  {
    table->publish();
    if (plots != nullptr && table->n_rows() >= 2)
      plot_table(*plots, name(), columns, integrals.names());
  }

private:
  Integrals integrals;
  Schedule schedule;
  Communicator ranks;
  Gnuplot *plots;
  std::vector<std::string> columns = {"t"};
  std::unique_ptr<Table> table;
};
} // namespace

Integrals::Integrals(const Simulation &simulation, const OutputOptions &output, std::string table)
  : host(simulation.host), dimension(simulation.problem.grid.dimension()),
    width(simulation.problem.complex ? 2 : 1),
    n_components(simulation.problem.fields.n_components()), integrals(output.integrals),
    table(std::move(table))
{
}

std::vector<std::vector<std::string>> Integrals::names() const
{
  std::vector<std::vector<std::string>> all(integrals.size());
  for (std::size_t k = 0; k < all.size(); ++k)
    all[k] = part_names(integrals[k].name, integrals[k].expression->complex);
  return all;
}

// The state's spectra, and an integrand's derivatives.
double Integrals::bytes_per_point() const
{
  return integrals.empty() ? 0 : 8. * width * (n_components + dimension);
}

// The spectra are freed again, since rows are rare and memory is not.
void Integrals::add_to(Row &row, FieldMap &map, double time)
{
  if (integrals.empty())
    return;
  const StateEvaluator evaluate(map, time);
  for (const NamedExpression &integral : integrals)
  {
    const Complex parts = evaluate.integral(integral.expression);
    for (unsigned part = 0; part < (integral.expression->complex ? 2 : 1); ++part)
    {
      const double value = part == 0 ? parts.real() : parts.imag();
      row.push_back(std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN());
      if (!std::isfinite(value) && warned_of.insert(integral.name).second)
        host.warn("The integral " + quote(integral.name) + " is not finite at t = " +
                  rounded_text(row[0]) + ", so " + table + ".csv has nan for it.");
    }
  }
}

void plot_table(Gnuplot &plots, const std::string &table, const std::vector<std::string> &columns,
                const std::vector<std::vector<std::string>> &panels)
{
  const PanelGrid grid(panels.size(), 640, 420);
  std::string script = "set datafile separator ','\nset grid\nset xlabel 't'\nset key above\n"
                       "set format y '%.8g'\n" +
                       grid.begin();
  for (const std::vector<std::string> &names : panels)
  {
    const bool is_logarithmic = plots.logarithmic.count(names[0]) > 0;
    std::vector<std::string> curves;
    curves.reserve(names.size());
    for (const std::string &name : names)
    {
      const std::string number =
        std::to_string(std::find(columns.begin(), columns.end(), name) - columns.begin() + 1);
      curves.push_back(join(
        {"'", table, ".csv' skip 1 using 1:", is_logarithmic ? "(abs($" + number + "))" : number,
         " with lines lw 2 title ", gnuplot_string(name)},
        ""));
    }
    script += is_logarithmic ? "set logscale y\n" : "unset logscale y\n";
    script += "plot " + join(curves, ", ") + '\n';
  }
  plots.draw(table + ".png", script + "unset multiplot\n", grid.width, grid.height);
}

std::unique_ptr<Observer> make_integral_series(const Simulation &simulation,
                                               const OutputOptions &output)
{
  return output.integrals.empty() || output.probe_interval == 0
           ? nullptr
           : std::make_unique<IntegralSeries>(simulation, output);
}
} // namespace tgm
