#include "record/columns.h"
#include "record/formats.h"
#include "record/vtk_array.h"
#include "record/whole_file.h"

namespace tgm
{
namespace
{
using Index = std::array<std::size_t, 3>;

// Calls visit(index) with x running fastest.
template <typename Visitor>
void for_each_index(const Index &extent, const Visitor &visit)
{
  for (std::size_t k = 0; k < extent[2]; ++k)
    for (std::size_t j = 0; j < extent[1]; ++j)
      for (std::size_t i = 0; i < extent[0]; ++i)
        visit(Index{i, j, k});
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

constexpr const char *point_attributes = R"(type="Float32" NumberOfComponents="3")";

// Names are identifiers, and need no escaping.
std::string column_attributes(const std::string &name)
{
  return R"(type="Float32" Name=")" + name + '"';
}

// A rank's cells, as one mesh in which neighbours share their corners.
class MeshPiece
{
public:
  explicit MeshPiece(const Slab &slab)
    : grid(slab.grid), last(grid.dimension() - 1), first_layer(slab.layers.begin),
      cells(cells_of(grid, slab.layers)), points(cells)
  {
    for (unsigned a = 0; a <= last; ++a)
      ++points[a];
    mesh = {"<Piece NumberOfPoints=\"" + std::to_string(count(points)) + "\" NumberOfCells=\"" +
            std::to_string(count(cells)) + "\">\n<Points>\n"};
    mesh.push_back(coordinates());
    mesh.emplace_back("</Points>\n<Cells>\n");
    if (count(cells) * n_corners() <= INT32_MAX)
      add_cells<std::int32_t>(mesh);
    else
      add_cells<std::int64_t>(mesh);
    mesh.emplace_back("</Cells>\n");
  }

  // The text that all its files share, in parts.
  std::vector<std::string> mesh;

  // The text after that. There is a halo for each column.
  std::vector<std::string> encode(const Snapshot &snapshot, const std::vector<std::string> &names,
                                  const std::vector<Halo> &halos) const
  {
    std::vector<std::string> text = {"<PointData Scalars=\"" + names[0] + "\">\n"};
    for (std::size_t part = 0; part < names.size(); ++part)
    {
      const auto [c, offset] = place_of_part(snapshot.columns, part);
      text.push_back(values(names[part], halos[c], snapshot.columns[c].complex ? 2 : 1, offset));
    }
    text.emplace_back("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    return text;
  }

private:
  static std::size_t count(const Index &extent) { return extent[0] * extent[1] * extent[2]; }
  unsigned n_corners() const { return 2U << last; }

  std::string coordinates() const
  {
    std::array<std::vector<float>, 3> places;
    for (unsigned a = 0; a < 3; ++a)
      for (std::size_t j = 0; j < points[a]; ++j)
        places[a].push_back(
          a > last ? 0
                   : static_cast<float>(grid.axis(a).coordinate(a == last ? first_layer + j : j)));
    VtkArray array;
    for_each_index(points,
                   [&](const Index &index)
                   {
                     for (unsigned a = 0; a < 3; ++a)
                       array.add(places[a][index[a]]);
                   });
    return array.element(point_attributes);
  }

  template <typename Integer>
  void add_cells(std::vector<std::string> &text) const
  {
    constexpr std::array<std::uint8_t, 3> line_quad_hexahedron = {3, 9, 12};
    // VTK goes round the lower face, and then round the upper one.
    const std::size_t y = points[0];
    const std::size_t z = y * points[1];
    const std::array<std::size_t, 8> steps = {0, 1, y + 1, y, z, z + 1, z + y + 1, z + y};
    VtkArray corners;
    VtkArray ends;
    VtkArray types;
    Integer end = 0;
    for_each_index(cells,
                   [&](const Index &cell)
                   {
                     for (unsigned k = 0; k < n_corners(); ++k)
                       corners.add(
                         static_cast<Integer>(cell[0] + cell[1] * y + cell[2] * z + steps[k]));
                     ends.add(end += n_corners());
                     types.add(line_quad_hexahedron[last]);
                   });
    const std::string type = "type=\"Int" + std::to_string(8 * sizeof(Integer)) + '"';
    text.push_back(corners.element(type + R"( Name="connectivity")"));
    text.push_back(ends.element(type + R"( Name="offsets")"));
    text.push_back(types.element(R"(type="UInt8" Name="types")"));
  }

  std::string values(const std::string &name, const Halo &halo, std::size_t width,
                     std::size_t offset) const
  {
    // Along an axis of one point, both ends of the cell are that point.
    const std::size_t nx = grid.axis(0).points, ny = grid.axis(1).points;
    const std::size_t n_in_line = last > 0 ? points[0] : 1;
    const std::size_t step = nx > 1 ? width : 0;
    VtkArray array;
    for_each_index({points[0] / n_in_line, points[1], points[2]},
                   [&](const Index &index)
                   {
                     const double *line =
                       halo.layer((first_layer + index[last]) % grid.axis(last).points) + offset +
                       (last == 2 ? index[1] % ny * nx * width : 0);
                     for (std::size_t i = 0; i < n_in_line; ++i)
                       array.add(static_cast<float>(line[i * step]));
                   });
    return array.element(column_attributes(name));
  }

  const Grid &grid;
  unsigned last;
  std::size_t first_layer;
  Index cells, points;
};

std::string list_of_pieces(const std::vector<std::string> &files,
                           const std::vector<std::string> &names, double time)
{
  std::string text = vtk_file_tag("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n" +
                     vtk_time_element(time) + "<PPointData Scalars=\"" + names[0] + "\">\n";
  for (const std::string &name : names)
    text += "<PDataArray " + column_attributes(name) + "/>\n";
  text +=
    std::string("</PPointData>\n<PPoints>\n<PDataArray ") + point_attributes + "/>\n</PPoints>\n";
  for (const std::string &file : files)
    text += "<Piece Source=\"" + file + "\"/>\n";
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

class VtuWriter : public Observer
{
public:
  explicit VtuWriter(SnapshotLayout layout) : layout(std::move(layout)) {}

  // The file's text, and the cells' corners once more while they are encoded.
  double bytes_per_point() const override
  {
    const double corners = 4 << layout.slab.grid.dimension();
    return VtkArray::compression() * (4. / 3 * (17 + corners) + corners) +
           16. / 3 * static_cast<double>(layout.names.size());
  }

  // Several ranks give a piece each, which a .pvtu file lists.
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
    const auto has_piece = [&](int rank) { return static_cast<std::size_t>(rank) < files.size(); };
    std::vector<std::string> text;
    ranks.together(
      [&]
      {
        if (has_piece(ranks.rank()) && !own_piece)
          own_piece.emplace(layout.slab);
        if (own_piece)
          text = own_piece->encode(snapshot, layout.names, halos);
      });
    const auto pour = [&](const ByteSink &sink)
    {
      if (!own_piece)
        return;
      sink(vtk_file_tag("UnstructuredGrid") + "<UnstructuredGrid>\n" +
           vtk_time_element(snapshot.time));
      std::for_each(own_piece->mesh.begin(), own_piece->mesh.end(), sink);
      std::for_each(text.begin(), text.end(), sink);
    };
    collect(ranks, pour,
            [&](int rank, const ByteSource &piece)
            {
              if (!has_piece(rank))
                return;
              WholeFile file(layout.directory / files[rank]);
              piece([&](std::string_view bytes) { file.append(bytes); });
              file.commit();
            });
    if (ranks.size() == 1)
      return files;
    const std::string name = snapshot.stem + ".pvtu";
    ranks.on_first(
      [&] {
        write_text_file(layout.directory / name,
                        list_of_pieces(files, layout.names, snapshot.time));
      });
    files.insert(files.begin(), name);
    return files;
  }

  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    write_text_file(layout.directory / "solution.pvd",
                    vtk_collection(series_of(snapshots, {".vtu", ".pvtu"})));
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
      const double *values = column.values.data();
#pragma omp simd reduction(max : peak)
      for (std::size_t k = 0; k < column.values.size(); ++k)
        peak = std::abs(values[k]) > peak ? std::abs(values[k]) : peak;
      peak = layout.ranks.max(peak);
      if (peak > Single::max() || (peak > 0 && peak < Single::min()))
        lost = quote(column.name) + " at t = " + rounded_text(snapshot.time);
    }
    if (!lost.empty() && !std::exchange(warned, true))
      layout.host.warn("VTU's single precision cannot hold " + lost + ". The format hdf5 can.");
  }

  SnapshotLayout layout;
  std::optional<MeshPiece> own_piece;
  bool warned = false;
};
} // namespace

std::unique_ptr<Observer> make_vtu_writer(const SnapshotLayout &layout)
{
  return std::make_unique<VtuWriter>(layout);
}
} // namespace tgm
