#include "record/collected_file.h"
#include "record/columns.h"
#include "record/csv_output.h"
#include "record/formats.h"

namespace tgm
{
namespace
{
class CsvWriter : public Observer
{
public:
  explicit CsvWriter(SnapshotLayout layout) : layout(std::move(layout)) {}

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const std::string name = snapshot.stem + ".csv";
    write_collected_file(layout.ranks, layout.directory / name,
                         [&](const ByteSink &sink) { for_each_line(snapshot.columns, sink); });
    return {name};
  }

private:
  void for_each_line(const std::vector<Column> &columns, const ByteSink &visit) const
  {
    const Grid &grid = layout.slab.grid;
    if (layout.ranks.rank() == 0)
      visit(std::string("x,y,z,", 2 * grid.dimension()) + join(layout.names, ",") + '\n');
    std::vector<double> row;
    for (std::size_t k = 0; k < (layout.mesh ? layout.mesh->points.owned.size : layout.slab.size());
         ++k)
    {
      const Point point =
        layout.mesh ? layout.mesh->point(k) : grid.point(layout.slab.first_point() + k);
      row.assign(point.begin(), point.begin() + grid.dimension());
      for (std::size_t part = 0; part < layout.names.size(); ++part)
        row.push_back(part_value(columns, part, k));
      visit(csv_line(row));
    }
  }

  SnapshotLayout layout;
};
} // namespace

std::unique_ptr<Observer> make_csv_writer(const SnapshotLayout &layout)
{
  return std::make_unique<CsvWriter>(layout);
}
} // namespace tgm
