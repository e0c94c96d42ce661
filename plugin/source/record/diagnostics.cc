#include "record/observers.h"

#include "record/columns.h"
#include "record/options.h"
#include "system/state_evaluator.h"

#include <sstream>

namespace tgm
{
namespace
{
// A complex field has no order, so the extremes are those of its modulus.
std::vector<std::string> statistics_names(const std::string &field, bool complex)
{
  if (complex)
    return {field + "_abs_min", field + "_abs_max", field + "_mean_re", field + "_mean_im",
            field + "_l2"};
  return {field + "_min", field + "_max", field + "_mean", field + "_l2"};
}

class Diagnostics : public Observer
{
public:
  Diagnostics(const Simulation &simulation, const OutputOptions &output)
    : host(simulation.host), fields(simulation.problem.fields),
      space(simulation.problem.grid, simulation.problem.complex, simulation.run.communicator,
            simulation.run.threads),
      integrals(output.integrals), plots(output.plots.get())
  {
    for (const std::string &field : fields.names())
      panels.push_back(statistics_names(field, space.complex));
    for (const NamedExpression &integral : integrals)
      panels.push_back(part_names(integral.name, integral.expression->complex));
    std::vector<std::string> columns = {"t"};
    for (const std::vector<std::string> &names : panels)
      columns.insert(columns.end(), names.begin(), names.end());
    table = output.sink->table(name(), columns, Table::Kind::live);
    for (unsigned a = 0; a < 3; ++a)
      volume *= space.grid().axis(a).upper - space.grid().axis(a).lower;
  }

  // The state's spectra, and an integrand's derivatives.
  double bytes_per_point() const override
  {
    return integrals.empty()
             ? 0
             : 8. * space.width() * (fields.n_components() + space.grid().dimension());
  }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    std::vector<double> row = {snapshot.time};
    for (unsigned f = 0; f < fields.size(); ++f)
      add_statistics(snapshot.columns[f].values, row);
    if (!integrals.empty())
      add_integrals(snapshot, row);
    space.communicator.on_first([&] { table->add(row); });
    return {};
  }

  std::string name() const final { return "diagnostics"; }
  void restore(const std::string &saved) override { table->restore(saved); }
  std::vector<SavedPart> save(bool only_news) override { return {table->save(only_news)}; }
  void publish(const std::vector<SnapshotRecord> & /*snapshots*/) override { table->publish(); }

  void finish() override
  {
    if (plots == nullptr || table->n_rows() < 2)
      return;
    std::ostringstream out;
    out << "set datafile separator ','\nset grid\nset xlabel 't'\nset key above\nset format y "
           "'%.8g'\n";
    const PanelGrid grid(panels.size(), 640, 420);
    out << grid.begin();
    std::size_t column = 1;
    for (const std::vector<std::string> &names : panels)
    {
      std::vector<std::string> curves;
      curves.reserve(names.size());
      for (const std::string &name : names)
        curves.push_back("'diagnostics.csv' skip 1 using 1:" + std::to_string(++column) +
                         " with lines lw 2 title " + gnuplot_string(name));
      out << "plot " << join(curves, ", ") << '\n';
    }
    plots->draw("diagnostics.png", out.str() + "unset multiplot\n", grid.width, grid.height);
  }

private:
  double mean(const Array<double> &values, unsigned part) const
  {
    return mean_over_box(space.slab, space.communicator, [&](std::size_t k) { return values[k * space.width() + part]; });
  }

  void add_statistics(const Array<double> &values, std::vector<double> &row) const
  {
    const auto value = [&](std::size_t k)
    { return space.complex ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k]; };
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < space.slab.size(); ++k)
    {
      least = std::min(least, value(k));
      most = std::max(most, value(k));
    }
    row.insert(row.end(), {space.communicator.min(least), space.communicator.max(most)});
    for (unsigned part = 0; part < space.width(); ++part)
      row.push_back(mean(values, part));
    const auto square = [&](std::size_t k)
    {
      const long double modulus = value(k);
      return modulus * modulus;
    };
    row.push_back(root_of_sum(space.communicator, volume * local_mean(space.slab, square)));
  }

  // The spectra are freed again, since snapshots are rare and memory is not.
  void add_integrals(const Snapshot &snapshot, std::vector<double> &row)
  {
    const StateEvaluator evaluate(*snapshot.map, snapshot.read_time);
    for (const NamedExpression &integral : integrals)
    {
      const Array<double> values = evaluate(integral.expression);
      for (unsigned part = 0; part < (integral.expression->complex ? 2 : 1); ++part)
      {
        const double value = volume * mean(values, part);
        row.push_back(std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN());
        if (!std::isfinite(value) && warned_of.insert(integral.name).second)
          host.warn("The integral " + quote(integral.name) + " is not finite at t = " +
                    rounded_text(snapshot.time) + ", so diagnostics.csv has nan for it.");
      }
    }
  }

  Host &host;
  Fields fields;
  Space space;
  std::vector<NamedExpression> integrals;
  std::set<std::string> warned_of;
  Gnuplot *plots;
  double volume = 1;
  std::vector<std::vector<std::string>> panels; // the columns after t, grouped for the plot
  std::unique_ptr<Table> table;
};
} // namespace

std::vector<NamedExpression> parse_integrals(const std::string &text, const Simulation &simulation)
{
  const Problem &problem = simulation.problem;
  std::set<std::string> columns = {"t"};
  for (const std::string &field : problem.fields.names())
    for (const std::string &name : statistics_names(field, problem.complex))
      columns.insert(name);
  std::vector<NamedExpression> integrals = parse_named_expressions(text, simulation);
  for (const auto &[name, integrand] : integrals)
    for (const std::string &column : part_names(name, integrand->complex))
      if (!columns.insert(column).second)
        throw InputError(quote(column) + " is already a column of the diagnostics.");
  return integrals;
}

std::unique_ptr<Observer> make_diagnostics(const Simulation &simulation,
                                           const OutputOptions &output)
{
  return std::make_unique<Diagnostics>(simulation, output);
}
} // namespace tgm
