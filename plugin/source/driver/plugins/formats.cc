#include "driver/output/options.h"

namespace tgm
{
namespace
{
const Formats::Registration
  csv({"csv", "one row per grid point, with 17 digits.", {}, make_csv_writer});

const Formats::Registration hdf5(
  {"hdf5", "double precision, with an `.xdmf` index. Best for large grids.", {}, make_hdf5_writer});

const Formats::Registration
  vtu({"vtu", "for ParaView and VisIt, with a `.pvd` series.", {}, make_vtu_writer});
} // namespace
} // namespace tgm
