#include "analysis/rewriting.h"
#include "evaluation/medium.h"
#include "integrators/methods.h"

namespace tgm
{
namespace
{
// Solves a problem with open sides on the larger grid of its layers, and shows only the box.
class OpenIntegrator : public Integrator
{
public:
  OpenIntegrator(const CompiledProblem &box, const RunOptions &run, const TgmOptions &options,
                 const Method::Maker &make)
    : layers(box.given, run.communicator), width(box.complex ? 2 : 1), n_fields(box.fields.size()),
      wide(widened(box, run)), inner(make(wide, run, options))
  {
    wide.forget_initial_values();
  }

  void read(double time, unsigned component, Array<double> &values) override
  {
    inner->read(time, component, values);
    values = layers.crop(values, width);
  }

  std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                          const std::vector<double> &times) override
  {
    std::vector<std::vector<Complex>> rows = inner->probe(points, times);
    for (std::vector<Complex> &row : rows)
    {
      for (std::size_t k = 0; k < points.size() * n_fields; ++k)
        row[k] = row[k / n_fields * wide.fields.size() + k % n_fields];
      row.resize(points.size() * n_fields);
    }
    return rows;
  }

  std::vector<double> tails() override
  {
    std::vector<double> shares = inner->tails();
    shares.resize(std::min(shares.size(), n_fields));
    return shares;
  }

  std::vector<std::string> description() const override
  {
    std::vector<std::string> lines = inner->description();
    std::vector<std::string> points;
    for (unsigned a = 0; a < wide.grid.dimension(); ++a)
      points.push_back(std::to_string(wide.grid.axis(a).points));
    lines.push_back("with its absorbing layers the grid has " + join(points, " x ") + " points");
    return lines;
  }

  Whole whole(const Problem & /*problem*/) override { return {*inner, wide, &layers}; }

  double time() const override { return inner->time(); }
  void advance(Step step) override { inner->advance(step); }
  Step part_of(Step step) override { return inner->part_of(step); }
  void advance_part(Step step) override { inner->advance_part(step); }
  bool is_finite() override { return inner->is_finite(); }
  unsigned failed_field() override
  {
    return std::min<unsigned>(inner->failed_field(), n_fields - 1);
  }
  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values) override
  {
    inner->restart(time, values);
  }
  void exchange(Archive &archive) override { inner->exchange(archive); }
  void set_time(double time) override { inner->set_time(time); }
  NamedNumbers numbers() override { return inner->numbers(); }
  double longest_exact_step() const override { return inner->longest_exact_step(); }
  double stability_limit() const override { return inner->stability_limit(); }
  unsigned order() const override { return inner->order(); }
  Work work() const override { return inner->work(); }
  std::string source_rule() const override { return inner->source_rule(); }

private:
  CompiledProblem widened(const CompiledProblem &box, const RunOptions &run) const
  {
    const Space space(box.grid, box.complex, run.communicator);
    check_medium(box, space);
    return CompiledProblem(
      layers.absorbing(largest_value(rewritten(box.op.speed, box, box.span(), 0), space)));
  }

  Layers layers;
  unsigned width;
  std::size_t n_fields;
  CompiledProblem wide;
  MadeIntegrator inner;
};
} // namespace

MadeIntegrator make_integrator(const Method::Maker &make, const CompiledProblem &problem,
                               const RunOptions &run, const TgmOptions &options)
{
  if (Layers::are_needed(problem.grid))
    return std::make_unique<OpenIntegrator>(problem, run, options, make);
  return make(problem, run, options);
}
} // namespace tgm
