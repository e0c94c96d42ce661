// Takes the place of the file that uses libmatio, in a driver that is built without it.

#include "data/data_file.h"

namespace tgm
{
Expr read_matlab_data(const std::string &path, const DataRequest & /*request*/)
{
  refuse_for_lack(path, "a MATLAB file older than version 7.3", "libmatio", "libmatio-dev");
}
} // namespace tgm
