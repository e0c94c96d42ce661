#include "record/columns.h"
#include "record/formats.h"
#include "record/vtk_array.h"
#include "record/whole_file.h"

namespace tgm
{
namespace
{
// VTK's image data, or with a Legendre axis its rectilinear grid. The values are raw bytes at the
// file's end, each array after its length.
class VtiWriter : public Observer
{
public:
  VtiWriter(SnapshotLayout layout, std::string series)
    : layout(std::move(layout)), series(std::move(series))
  {
  }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const Communicator &ranks = layout.ranks;
    const std::string name = snapshot.stem + extension();
    const std::uint64_t length = array_bytes();
    std::optional<WholeFile> file;
    ranks.on_first([&] { file.emplace(layout.directory / name).append(header(snapshot.time)); });
    const auto append = [&](std::string_view bytes) { file->append(bytes); };
    for (std::size_t part = 0; part < layout.names.size(); ++part)
    {
      ranks.on_first([&] { append(bytes_of(&length, 1)); });
      collect(ranks, bytes_of_part(snapshot.columns, part),
              [&](int /*rank*/, const ByteSource &source) { source(append); });
    }
    ranks.on_first(
      [&]
      {
        append("\n</AppendedData>\n</VTKFile>\n");
        file->commit();
      });
    return {name};
  }

  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    write_text_file(layout.directory / series, vtk_collection(series_of(snapshots, {extension()})));
  }

private:
  bool is_image() const { return legendre_axes(layout.slab.grid) == 0; }
  std::string extension() const { return is_image() ? ".vti" : ".vtr"; }

  std::string coordinates_element() const
  {
    std::string text = "<Coordinates>\n";
    for (unsigned a = 0; a < 3; ++a)
    {
      const Axis &axis = layout.slab.grid.axis(a);
      text += R"(<DataArray type="Float64" format="ascii">)";
      for (std::size_t j = 0; j < axis.points; ++j)
        text += exact_text(axis.coordinate(j)) + ' ';
      text += "</DataArray>\n";
    }
    return text + "</Coordinates>\n";
  }

  std::size_t array_bytes() const { return layout.slab.grid.size() * sizeof(double); }

  // Names are identifiers, and need no escaping.
  std::string header(double time) const
  {
    const Grid &grid = layout.slab.grid;
    std::vector<std::string> extent, origin, spacing;
    for (unsigned a = 0; a < 3; ++a)
    {
      const Axis &axis = grid.axis(a);
      extent.push_back("0 " + std::to_string(axis.points - 1));
      origin.push_back(exact_text(a < grid.dimension() ? axis.coordinate(0) : 0));
      spacing.push_back(exact_text(a < grid.dimension() ? axis.spacing() : 1));
    }
    // Dimension is ours: it tells an axis of one point from none.
    const std::string kind = is_image() ? "ImageData" : "RectilinearGrid";
    std::string text =
      vtk_file_tag(kind, true) + "<" + kind + " Dimension=\"" + std::to_string(grid.dimension()) +
      "\" WholeExtent=\"" + join(extent, " ") +
      (is_image() ? "\" Origin=\"" + join(origin, " ") + "\" Spacing=\"" + join(spacing, " ")
                  : "") +
      "\">\n" + vtk_time_element(time) + "<Piece Extent=\"" + join(extent, " ") + "\">\n" +
      (is_image() ? "" : coordinates_element()) + "<PointData Scalars=\"" + layout.names[0] +
      "\">\n";
    for (std::size_t part = 0; part < layout.names.size(); ++part)
      text += R"(<DataArray type="Float64" Name=")" + layout.names[part] +
              R"(" format="appended" offset=")" +
              std::to_string(part * (sizeof(std::uint64_t) + array_bytes())) + "\"/>\n";
    return text + "</PointData>\n</Piece>\n</" + kind + ">\n<AppendedData encoding=\"raw\">\n_";
  }

  SnapshotLayout layout;
  std::string series;
};
} // namespace

std::unique_ptr<Observer> make_vti_writer(const SnapshotLayout &layout, const std::string &series)
{
  return std::make_unique<VtiWriter>(layout, series);
}
} // namespace tgm
