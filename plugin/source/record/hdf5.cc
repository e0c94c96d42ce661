#include "record/columns.h"
#include "record/formats.h"
#include "record/hdf5_file.h"

#include <sstream>

namespace tgm
{
namespace
{
constexpr int format_version = 1;

std::string xdmf_dimensions(const Extents &shape)
{
  std::string text;
  for (const std::size_t extent : shape)
    text += (text.empty() ? "" : " ") + std::to_string(extent);
  return text;
}

class Hdf5Writer : public Observer
{
public:
  explicit Hdf5Writer(SnapshotLayout given) : layout(std::move(given))
  {
    const Grid &grid = layout.slab.grid;
    for (unsigned a = 0; a < grid.dimension(); ++a)
      datasets.push_back({{"xyz"[a]}, {grid.axis(a).points}});
    for (const std::string &name : layout.names)
      datasets.push_back({name, grid_shape(grid)});
  }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const Slab &slab = layout.slab;
    const std::string name = snapshot.stem + ".h5";
    Hdf5File file(layout.directory / name, layout.ranks, format_version, snapshot.time, datasets);
    for (unsigned a = 0; a < slab.grid.dimension(); ++a)
    {
      std::vector<double> places(layout.ranks.rank() == 0 ? slab.grid.axis(a).points : 0);
      for (std::size_t j = 0; j < places.size(); ++j)
        places[j] = slab.grid.axis(a).coordinate(j);
      file.write(datasets[a].name,
                 [&](const ByteSink &sink) { sink(bytes_of(places.data(), places.size())); });
    }
    for (std::size_t part = 0; part < layout.names.size(); ++part)
      file.write(layout.names[part], bytes_of_part(snapshot.columns, part));
    layout.ranks.on_first([&] { file.on_disk().commit(); });
    return {name};
  }

  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    std::ostringstream out;
    out << "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n <Domain>\n"
           "  <Grid Name=\"solution\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
    for (const auto &[time, file] : series_of(snapshots, {".h5"}))
      describe(out, time, file);
    out << "  </Grid>\n </Domain>\n</Xdmf>\n";
    write_text_file(layout.directory / "solution.xdmf", out.str());
  }

private:
  // XDMF has no one-dimensional mesh, so a line is a plane of one row. Names are identifiers, and
  // need no escaping.
  void describe(std::ostream &out, double time, const std::string &file) const
  {
    const unsigned dimension = layout.slab.grid.dimension();
    const std::string mesh = (dimension == 1 ? "1 " : "") + xdmf_dimensions(datasets.back().shape);
    const auto item = [&](const Hdf5File::Dataset &dataset, const std::string &shape)
    {
      out << "     <DataItem Dimensions=\"" << shape
          << R"(" NumberType="Float" Precision="8" Format="HDF">)" << file << ":/" << dataset.name
          << "</DataItem>\n";
    };
    out << "   <Grid Name=\"grid\" GridType=\"Uniform\">\n    <Time Value=\"" << exact_text(time)
        << "\"/>\n    <Topology TopologyType=\"" << std::max(dimension, 2U)
        << "DRectMesh\" Dimensions=\"" << mesh << "\"/>\n    <Geometry GeometryType=\"VXVY"
        << (dimension == 3 ? "VZ" : "") << "\">\n";
    for (unsigned a = 0; a < dimension; ++a)
      item(datasets[a], xdmf_dimensions(datasets[a].shape));
    if (dimension == 1)
      out << "     <DataItem Dimensions=\"1\" NumberType=\"Float\" Format=\"XML\">0</DataItem>\n";
    out << "    </Geometry>\n";
    for (std::size_t k = dimension; k < datasets.size(); ++k)
    {
      out << "    <Attribute Name=\"" << datasets[k].name << "\" Center=\"Node\">\n";
      item(datasets[k], mesh);
      out << "    </Attribute>\n";
    }
    out << "   </Grid>\n";
  }

  SnapshotLayout layout;
  std::vector<Hdf5File::Dataset> datasets;
};
} // namespace

std::unique_ptr<Observer> make_hdf5_writer(const SnapshotLayout &layout)
{
  return std::make_unique<Hdf5Writer>(layout);
}
} // namespace tgm
