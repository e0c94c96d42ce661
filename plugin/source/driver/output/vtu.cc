#include "driver/output/columns.h"
#include "driver/output/formats.h"
#include "driver/output/whole_file.h"
#include "driver/system/world.h"

#include <tgm/detail/dealii_versions.h>

#include <deal.II/base/data_out_base.h>

namespace tgm
{
namespace
{
using Index = std::array<std::size_t, 3>;

// A deal.II without zlib writes text, which takes this many times the memory.
#ifdef DEAL_II_WITH_ZLIB
constexpr double cost_of_encoding = 1;
#else
constexpr double cost_of_encoding = 2;
#endif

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

// The cells that start at a rank's points. An axis of one point gets one cell, across its period.
Index cells_of(const Grid &grid, const Range &layers)
{
  Index n_cells{};
  for (unsigned a = 0; a < 3; ++a)
    n_cells[a] = std::max<std::size_t>(grid.axis(a).points - 1, 1);
  std::size_t &last = n_cells[grid.dimension() - 1];
  last = std::min(layers.end(), last) - std::min(layers.begin, last);
  return n_cells;
}

dealii::DataOutBase::VtkFlags flags_at(double time)
{
  dealii::DataOutBase::VtkFlags flags;
  flags.time = time;
  flags.print_date_and_time = false;
  detail::compress_for_speed(flags);
  return flags;
}

// There is a halo for each column.
template <int dim>
void write_piece(std::ostream &out, const SnapshotLayout &layout, const Snapshot &snapshot,
                 const std::vector<Halo> &halos)
{
  const Grid &grid = layout.slab.grid;
  const std::vector<std::string> &names = layout.names;
  const std::size_t layer_size = grid.size() / grid.axis(dim - 1).points;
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
      {
        const auto [c, offset] = place_of_part(snapshot.columns, part);
        const std::size_t width = snapshot.columns[c].complex ? 2 : 1;
        patch.data(part, k) = static_cast<float>(
          halos[c].layer(point / layer_size)[point % layer_size * width + offset]);
      }
    }
  };
  Index first{};
  first[dim - 1] = layout.slab.layers.begin;
  tile<dim>(first, cells_of(grid, layout.slab.layers), add_patch);
  out.precision(std::numeric_limits<float>::max_digits10); // if it is text
  dealii::DataOutBase::write_vtu(patches, names, {}, flags_at(snapshot.time), out);
}

class VtuWriter : public Observer
{
public:
  explicit VtuWriter(SnapshotLayout layout) : layout(std::move(layout)) {}

  // deal.II holds the points, the cells' corners and the values, plain and encoded.
  double bytes_per_point() const override
  {
    return cost_of_encoding * (30 + 12 * (1U << layout.slab.grid.dimension()) +
                               12 * static_cast<double>(layout.names.size()));
  }

  // Several ranks write a piece each, and a .pvtu file that lists them.
  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const Communicator &ranks = layout.ranks;
    const Grid &grid = layout.slab.grid;
    const unsigned last = grid.dimension() - 1;
    check_precision(snapshot);
    std::vector<std::string> files;
    for (int rank = 0; rank < ranks.size(); ++rank)
      if (cells_of(grid, share_of(grid.axis(last).points, rank, ranks.size()))[last] > 0)
        files.push_back(snapshot.stem + (ranks.size() > 1 ? "." + std::to_string(rank) : "") +
                        ".vtu");
    std::vector<Halo> halos;
    halos.reserve(snapshot.columns.size());
    for (const Column &column : snapshot.columns)
      halos.emplace_back(layout.slab, ranks, column.complex ? 2 : 1).exchange(column.values.data());
    ranks.together(
      [&]
      {
        if (static_cast<std::size_t>(ranks.rank()) < files.size())
          write(files[ranks.rank()],
                [&](std::ostream &out)
                {
                  std::array{write_piece<1>, write_piece<2>, write_piece<3>}[last](out, layout,
                                                                                   snapshot, halos);
                });
      });
    if (ranks.size() == 1)
      return files;
    const std::string name = snapshot.stem + ".pvtu";
    ranks.on_first(
      [&]
      {
        write(name,
              [&](std::ostream &out) {
                dealii::DataOutBase::write_pvtu_record(out, files, layout.names, {},
                                                       flags_at(snapshot.time));
              });
      });
    files.insert(files.begin(), name);
    return files;
  }

  // deal.II's own writer rounds the times to 12 digits.
  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n <Collection>\n";
    for (const auto &[time, file] : series_of(snapshots, {".vtu", ".pvtu"}))
      text += "  <DataSet timestep=\"" + exact_text(time) + "\" file=\"" + file + "\"/>\n";
    write_text_file(layout.directory / "solution.pvd", text + " </Collection>\n</VTKFile>\n");
  }

private:
  void check_precision(const Snapshot &snapshot)
  {
    using Single = std::numeric_limits<float>;
    std::string lost;
    for (unsigned a = 0; a < layout.slab.grid.dimension(); ++a)
      if (const Axis &axis = layout.slab.grid.axis(a);
          axis.spacing() < 4 * Single::epsilon() * std::max(-axis.lower, axis.upper))
        lost = std::string("the points along ") + "xyz"[a];
    for (const Column &column : snapshot.columns)
    {
      double peak = 0;
      for (const double value : column.values)
        peak = std::max(peak, std::abs(value));
      peak = layout.ranks.max(peak);
      if (peak > Single::max() || (peak > 0 && peak < Single::min()))
        lost = quote(column.name) + " at t = " + rounded_text(snapshot.time);
    }
    if (!lost.empty() && !std::exchange(warned, true))
      warn("VTU's single precision cannot hold " + lost + ". The format hdf5 can.");
  }

  void write(const std::string &name, const std::function<void(std::ostream &)> &writer) const
  {
    WholeFile file(layout.directory / name);
    try
    {
      writer(file.stream);
    }
    catch (const dealii::ExceptionBase &)
    {
      file.check(); // names the cause, if it is the disk
      throw;
    }
    file.commit();
  }

  SnapshotLayout layout;
  bool warned = false;
};
} // namespace

std::unique_ptr<Observer> make_vtu_writer(const SnapshotLayout &layout)
{
  return std::make_unique<VtuWriter>(layout);
}
} // namespace tgm
