// Takes the place of the file that uses libnetcdf, in a driver that is built without it.

#include "data/data_file.h"

namespace tgm
{
Expr read_netcdf_data(const std::string &path, const DataRequest & /*request*/)
{
  refuse_for_lack(path, "a NetCDF file", "libnetcdf", "libnetcdf-dev");
}
} // namespace tgm
