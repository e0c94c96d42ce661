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

std::string time_element(double time)
{
  return "<FieldData>\n"
         R"(<DataArray type="Float64" Name="TIME" NumberOfTuples="1" format="ascii">)" +
         exact_text(time) + "</DataArray>\n</FieldData>\n";
}

// A rank's cells, as one mesh in which neighbours share their corners.
class Piece
{
public:
  explicit Piece(const Slab &slab)
    : grid(slab.grid), last(grid.dimension() - 1), first_layer(slab.layers.begin),
      cells(cells_of(grid, slab.layers)), points(cells)
  {
    for (unsigned a = 0; a <= last; ++a)
      ++points[a];
  }

  // The text of its file, in parts. There is a halo for each column.
  std::vector<std::string> encode(const Snapshot &snapshot, const std::vector<std::string> &names,
                                  const std::vector<Halo> &halos) const
  {
    std::vector<std::string> text = {vtk_file_tag("UnstructuredGrid") + "<UnstructuredGrid>\n" +
                                     time_element(snapshot.time) + "<Piece NumberOfPoints=\"" +
                                     std::to_string(count(points)) + "\" NumberOfCells=\"" +
                                     std::to_string(count(cells)) + "\">\n<Points>\n"};
    text.push_back(coordinates());
    text.emplace_back("</Points>\n<Cells>\n");
    if (count(cells) * n_corners() <= INT32_MAX)
      add_cells<std::int32_t>(text);
    else
      add_cells<std::int64_t>(text);
    text.push_back("</Cells>\n<PointData Scalars=\"" + names[0] + "\">\n");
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
    VtkArray array;
    for_each_index(points,
                   [&](Index index)
                   {
                     index[last] += first_layer;
                     for (unsigned a = 0; a < 3; ++a)
                       array.add(a > last ? 0
                                          : static_cast<float>(grid.axis(a).coordinate(index[a])));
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
    VtkArray array;
    for_each_index(points,
                   [&](const Index &index)
                   {
                     std::size_t point = 0;
                     for (unsigned a = last; a-- > 0;)
                       point = point * grid.axis(a).points + index[a] % grid.axis(a).points;
                     const std::size_t layer = (first_layer + index[last]) % grid.axis(last).points;
                     array.add(static_cast<float>(halo.layer(layer)[point * width + offset]));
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
                     time_element(time) + "<PPointData Scalars=\"" + names[0] + "\">\n";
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
        if (has_piece(ranks.rank()))
          text = Piece(layout.slab).encode(snapshot, layout.names, halos);
      });
    collect(
      ranks, [&](const ByteSink &sink) { std::for_each(text.begin(), text.end(), sink); },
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
      layout.host.warn("VTU's single precision cannot hold " + lost + ". The format hdf5 can.");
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
