// Takes the place of the file that uses libzip, in a driver that is built without it.

#include "data/data_file.h"

namespace tgm
{
Expr read_npz_data(const std::string &path, const DataRequest & /*request*/)
{
  refuse_for_lack(path, "an .npz file, spreadsheet or other ZIP archive", "libzip", "libzip-dev");
}
} // namespace tgm
