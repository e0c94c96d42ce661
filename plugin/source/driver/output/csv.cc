#include "driver/output/columns.h"
#include "driver/output/formats.h"
#include "driver/output/whole_file.h"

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
    const Communicator &ranks = layout.ranks;
    // A rank's lines start where those of the ranks before it end.
    std::uint64_t length = 0;
    if (ranks.rank() + 1 < ranks.size())
      for_each_line(snapshot.columns, [&](const std::string &line) { length += line.size(); });
    const std::vector<std::uint64_t> lengths = ranks.gather(length);

    const std::string name = snapshot.stem + ".csv";
    WholeFile file(layout.directory / name, ranks);
    const std::uint64_t start =
      std::accumulate(lengths.begin(), lengths.begin() + ranks.rank(), std::uint64_t());
    file.stream.seekp(static_cast<std::streamoff>(start));
    ranks.together(
      [&]
      {
        for_each_line(snapshot.columns,
                      [&](const std::string &line)
                      {
                        file.stream << line;
                        file.check();
                      });
      });
    file.commit();
    return {name};
  }

private:
  template <typename Visitor>
  void for_each_line(const std::vector<Column> &columns, const Visitor &visit) const
  {
    const Grid &grid = layout.slab.grid;
    if (layout.ranks.rank() == 0)
      visit(std::string("x,y,z,", 2 * grid.dimension()) + join(layout.names, ",") + '\n');
    std::vector<double> row;
    for (std::size_t k = 0; k < layout.slab.size(); ++k)
    {
      const Point point = grid.point(layout.slab.first_point() + k);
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
