#include "driver/output/columns.h"
#include "driver/output/output.h"
#include "driver/output/whole_file.h"

#include <deal.II/base/data_out_base.h>

namespace tgm
{
namespace
{
using Index = std::array<std::size_t, 3>;

// deal.II's patches are cubes of cells. This covers a box of cells with few of them: the largest
// that fit, and then the same for what is left over along each axis.
template <int dim, typename Visitor>
void tile(const Index &first, Index extent, const Visitor &visit)
{
  const std::size_t side = *std::min_element(extent.begin(), extent.begin() + dim);
  if (side == 0)
    return;
  for (unsigned a = 0; a < dim; ++a)
  {
    Index rest_first = first;
    Index rest = extent;
    rest[a] = extent[a] % side;
    rest_first[a] += extent[a] -= rest[a];
    tile<dim>(rest_first, rest, visit);
  }
  for (std::size_t k = 0; k < extent[2]; k += side)
    for (std::size_t j = 0; j < extent[1]; j += side)
      for (std::size_t i = 0; i < extent[0]; i += side)
        visit({first[0] + i, first[1] + j, first[2] + k}, side);
}

template <int dim>
void write_vtu(std::ostream &out, const Grid &grid, bool complex, double time,
               const std::vector<Column> &columns)
{
  const std::vector<std::string> names = part_names(columns, complex);
  std::vector<dealii::DataOutBase::Patch<dim, dim>> patches;
  const auto add_patch = [&](const Index &first, std::size_t side)
  {
    dealii::DataOutBase::Patch<dim, dim> &patch = patches.emplace_back();
    patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    patch.patch_index = patches.size() - 1;
    patch.n_subdivisions = side;
    for (unsigned v = 0; v < 1U << dim; ++v)
      for (unsigned a = 0; a < dim; ++a)
        patch.vertices[v][a] = grid.axis(a).coordinate(first[a] + (v >> a & 1U) * side);
    patch.data.reinit(names.size(), dealii::Utilities::fixed_power<dim>(side + 1));
    for (std::size_t k = 0; k < patch.data.n_cols(); ++k)
    {
      std::size_t point = 0;
      for (std::size_t a = 0, rest = k, stride = 1; a < dim;
           rest /= side + 1, stride *= grid.axis(a++).points)
        point += (first[a] + rest % (side + 1)) % grid.axis(a).points * stride;
      for (std::size_t part = 0; part < names.size(); ++part)
        patch.data(part, k) = static_cast<float>(part_value(columns, complex, part, point));
    }
  };
  // An axis of one point gets one cell, across its period.
  Index n_cells{};
  for (unsigned a = 0; a < 3; ++a)
    n_cells[a] = std::max<std::size_t>(grid.axis(a).points - 1, 1);
  tile<dim>({}, n_cells, add_patch);

  dealii::DataOutBase::VtkFlags flags;
  flags.time = time;
  flags.print_date_and_time = false;
  flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
  dealii::DataOutBase::write_vtu(patches, names, {}, flags, out);
}

class VtuObserver : public Observer
{
public:
  VtuObserver(std::filesystem::path directory, const Problem &problem)
    : directory(std::move(directory)), grid(problem.grid), complex(problem.complex)
  {
  }

  std::vector<std::string> snapshot(double time, unsigned index,
                                    const std::vector<Column> &columns) override
  {
    const std::string name = snapshot_name(index, ".vtu");
    WholeFile file(directory / name);
    try
    {
      std::array{write_vtu<1>, write_vtu<2>,
                 write_vtu<3>}[grid.dimension() - 1](file.stream, grid, complex, time, columns);
    }
    catch (const dealii::ExceptionBase &)
    {
      file.check(); // names the cause, if it is the disk
      throw;
    }
    file.commit();
    series.emplace_back(time, name);
    return {name};
  }

  void finish() override
  {
    WholeFile file(directory / "solution.pvd");
    dealii::DataOutBase::write_pvd_record(file.stream, series);
    file.commit();
  }

private:
  std::filesystem::path directory;
  Grid grid;
  bool complex;
  std::vector<std::pair<double, std::string>> series;
};
} // namespace

std::unique_ptr<Observer> make_vtu_observer(const std::filesystem::path &directory,
                                            const Problem &problem)
{
  return std::make_unique<VtuObserver>(directory, problem);
}
} // namespace tgm
