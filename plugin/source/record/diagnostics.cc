#include "record/observers.h"

#include "record/columns.h"
#include "record/integrals.h"
#include "record/options.h"
#include "system/state_evaluator.h"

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
    : fields(simulation.problem.fields), space(simulation.problem.grid, simulation.problem.complex,
                                               simulation.run.communicator, simulation.run.threads),
      integrals(simulation, output, name()), plots(output.plots.get())
  {
    for (const std::string &field : fields.names())
      groups.push_back(statistics_names(field, space.complex));
    for (const std::vector<std::string> &names : integrals.names())
      groups.push_back(names);
    for (const std::vector<std::string> &names : groups)
      columns.insert(columns.end(), names.begin(), names.end());
    table = output.sink->table(name(), columns, Table::Kind::live);
  }

  double bytes_per_point() const override { return integrals.bytes_per_point(); }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    std::vector<double> row = {snapshot.time};
    for (unsigned f = 0; f < fields.size(); ++f)
    {
      add_extremes(snapshot.columns[f].values, row);
      if (snapshot.map->system().equation.mesh)
        add_mesh_means(StateEvaluator(*snapshot.map, snapshot.read_time),
                       field(f, 0, space.complex), row);
      else
        add_means(snapshot.columns[f].values, row);
    }
    integrals.add_to(row, *snapshot.map, snapshot.read_time);
    for (std::size_t k = 0; k < row.size(); ++k)
      sizes[columns[k]] = std::max(sizes[columns[k]], std::abs(row[k]));
    space.communicator.on_first([&] { table->add(row); });
    return {};
  }

  std::string name() const final { return "diagnostics"; }
  void restore(const std::string &saved) override { table->restore(saved); }
  std::vector<SavedPart> save(bool only_news) override { return {table->save(only_news)}; }
  void publish(const std::vector<SnapshotRecord> & /*snapshots*/) override { table->publish(); }

  void finish() override
  {
    if (plots != nullptr && table->n_rows() >= 2)
      plot_table(*plots, name(), columns, panels());
  }

private:
  // A curve that would lie flat beside the largest of its group goes to another panel, unless it is
  // zero but for rounding.
  std::vector<std::vector<std::string>> panels()
  {
    constexpr double flat_share = 0.1;
    constexpr double rounding_share = 1e-9;
    std::vector<std::vector<std::string>> all;
    for (std::vector<std::string> left : groups)
      while (!left.empty())
      {
        double largest = 0;
        for (const std::string &column : left)
          largest = std::max(largest, sizes[column]);
        const auto is_flat = [&](const std::string &column) {
          return sizes[column] < flat_share * largest && sizes[column] > rounding_share * largest;
        };
        const auto shown = std::stable_partition(left.begin(), left.end(), is_flat);
        all.emplace_back(shown, left.end());
        left.erase(shown, left.end());
      }
    return all;
  }

  double mean(const Array<double> &values, unsigned part) const
  {
    return mean_over_box(space.slab, space.communicator,
                         [&](std::size_t k) { return values[k * space.width() + part]; });
  }

  double value_at(const Array<double> &values, std::size_t k) const
  {
    return space.complex ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k];
  }

  void add_extremes(const Array<double> &values, std::vector<double> &row) const
  {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < values.size() / space.width(); ++k)
    {
      least = std::min(least, value_at(values, k));
      most = std::max(most, value_at(values, k));
    }
    row.insert(row.end(), {space.communicator.min(least), space.communicator.max(most)});
  }

  // And the L2 norm.
  void add_means(const Array<double> &values, std::vector<double> &row) const
  {
    for (unsigned part = 0; part < space.width(); ++part)
      row.push_back(mean(values, part));
    const auto square = [&](std::size_t k)
    {
      const long double modulus = value_at(values, k);
      return modulus * modulus;
    };
    row.push_back(
      root_of_sum(space.communicator, volume_of(space.grid()) * local_mean(space.slab, square)));
  }

  void add_mesh_means(const StateEvaluator &evaluate, const Expr &u, std::vector<double> &row) const
  {
    const Complex average = evaluate.mean(u);
    row.insert(row.end(), as_doubles(&average), as_doubles(&average) + space.width());
    row.push_back(std::sqrt(evaluate.integral(apply(Op::abs, {u}) * apply(Op::abs, {u})).real()));
  }

  Fields fields;
  Space space;
  Integrals integrals;
  Gnuplot *plots;
  std::vector<std::string> columns = {"t"};
  std::vector<std::vector<std::string>> groups; // the columns after t, by field or integral
  std::map<std::string, double> sizes;          // each column's largest modulus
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
