#include "record/formats.h"

#include "record/collected_file.h"
#include "record/columns.h"
#include "record/vtk_array.h"

namespace tgm
{
namespace
{
// One file for a snapshot, with a piece from each rank that has cells.
class MeshVtuWriter : public Observer
{
public:
  explicit MeshVtuWriter(SnapshotLayout layout) : layout(std::move(layout)) {}

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const Mesh &mesh = *layout.mesh;
    const Communicator &ranks = layout.ranks;
    std::vector parts(layout.names.size(), Array<double>(mesh.points.owned.size));
    for (std::size_t part = 0; part < parts.size(); ++part)
      for (std::size_t k = 0; k < parts[part].size(); ++k)
        parts[part][k] = part_value(snapshot.columns, part, k);
    const std::string text = mesh.vtu(layout.names, parts, snapshot.time);

    // The first rank with cells gives what comes before the pieces, and the last what follows.
    const bool has_cells = mesh.n_cells() > 0;
    const bool is_first = ranks.min(has_cells ? ranks.rank() : HUGE_VAL) == ranks.rank();
    const bool is_last = ranks.max(has_cells ? ranks.rank() : -1) == ranks.rank();
    const std::string_view closing = "</Piece>";
    const std::size_t begin = is_first || !has_cells ? 0 : text.find("<Piece");
    const std::size_t end = !has_cells ? 0
                            : is_last  ? text.size()
                                       : text.rfind(closing) + closing.size();
    const std::string name = snapshot.stem + ".vtu";
    write_collected_file(ranks, layout.directory / name,
                         [&](const ByteSink &sink)
                         { sink(std::string_view(text).substr(begin, end - begin)); });
    return {name};
  }

  void publish(const std::vector<SnapshotRecord> &snapshots) override
  {
    write_text_file(layout.directory / "solution.pvd",
                    vtk_collection(series_of(snapshots, {".vtu"})));
  }

private:
  SnapshotLayout layout;
};
} // namespace

std::unique_ptr<Observer> make_mesh_vtu_writer(const SnapshotLayout &layout)
{
  return std::make_unique<MeshVtuWriter>(layout);
}
} // namespace tgm
