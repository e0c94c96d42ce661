#include "base/text.h"
#include "data/data_file.h"
#include "data/packing.h"
#include "data/units.h"

#include <tgm/exceptions.h>

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <map>
#include <set>

namespace tgm
{
namespace
{
using Name = std::array<char, NC_MAX_NAME + 1>;

struct Variable
{
  int group;
  int id;
  std::string name;
  nc_type type;
  std::vector<int> dimensions;
};

// Bytes have none, since they may use their whole range.
std::optional<double> default_fill(nc_type type)
{
  static const std::map<nc_type, double> fills = {{NC_SHORT, NC_FILL_SHORT},
                                                  {NC_USHORT, NC_FILL_USHORT},
                                                  {NC_INT, NC_FILL_INT},
                                                  {NC_UINT, NC_FILL_UINT},
                                                  {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                                  {NC_UINT64, static_cast<double>(NC_FILL_UINT64)},
                                                  {NC_FLOAT, NC_FILL_FLOAT},
                                                  {NC_DOUBLE, NC_FILL_DOUBLE}};
  return fills.count(type) > 0 ? std::optional(fills.at(type)) : std::nullopt;
}

bool is_numeric_type(nc_type type)
{
  return type >= NC_BYTE && type <= NC_UINT64 && type != NC_CHAR;
}

bool is_integer_type(nc_type type)
{
  return is_numeric_type(type) && type != NC_FLOAT && type != NC_DOUBLE;
}

StoredAttribute attribute_of(const Variable &variable, const char *name)
{
  nc_type type = NC_NAT;
  std::size_t n = 0;
  nc_inq_att(variable.group, variable.id, name, &type, &n);
  std::vector<double> numbers(is_numeric_type(type) ? n : 0);
  if (!numbers.empty())
    nc_get_att_double(variable.group, variable.id, name, numbers.data());
  std::string text(type == NC_CHAR ? n : 0, '\0');
  if (!text.empty())
    nc_get_att_text(variable.group, variable.id, name, text.data());
  if (char *own = nullptr; type == NC_STRING && n == 1 &&
                           nc_get_att_string(variable.group, variable.id, name, &own) == NC_NOERR)
  {
    text = own != nullptr ? own : "";
    nc_free_string(1, &own);
  }
  return {numbers, is_integer_type(type), text.substr(0, text.find('\0'))};
}

std::string text_attribute(const Variable &variable, const char *name)
{
  return attribute_of(variable, name).text;
}

char role_as_coordinates(const Variable &variable)
{
  const std::string unit = text_attribute(variable, "units");
  for (const std::string &clue : {text_attribute(variable, "axis"), variable.name,
                                  text_attribute(variable, "standard_name"), unit})
    if (const char role = role_of(clue); role != '\0')
      return role;
  return is_time_unit(unit) ? 't' : '\0';
}

// Whether the attribute `coordinates` of the variable names the other.
bool names_as_coordinates(const Variable &variable, const Variable &other)
{
  const std::vector<std::string> names = split(text_attribute(variable, "coordinates"), ' ');
  return other.name != variable.name && is_numeric_type(other.type) &&
         std::any_of(names.begin(), names.end(),
                     [&](const std::string &name)
                     { return name.substr(name.rfind('/') + 1) == other.name; });
}

class NetcdfFile
{
public:
  explicit NetcdfFile(const std::string &path) : path(path)
  {
    // Many cluster file systems have no locks, and the library's HDF5 asks only the environment.
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
    check(nc_open(path.c_str(), NC_NOWRITE, &root));
  }
  NetcdfFile(const NetcdfFile &) = delete;
  NetcdfFile &operator=(const NetcdfFile &) = delete;
  ~NetcdfFile() { nc_close(root); }

  // The library reads zeros where a classic file has been cut short.
  void require_whole() const
  {
    int format = 0;
    check(nc_inq_format(root, &format));
    if (format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC &&
        static_cast<double>(open_input(path).seekg(0, std::ios::end).tellg()) < least_size(format))
      throw InputError("Cannot read " + quote(path) + ": The NetCDF file is cut short.");
  }

  ArrayFile arrays_of(const std::string &group_name, const DataRequest &request)
  {
    int group = root;
    if (!group_name.empty() && nc_inq_grp_full_ncid(root, group_name.c_str(), &group) != NC_NOERR)
      throw InputError(quote(path) + " has no group " + quote(group_name) + ".");
    const std::vector<Variable> own = variables_of(group);
    visible = own;
    // A group may use the dimensions of those around it.
    for (int outer = group; nc_inq_grp_parent(outer, &outer) == NC_NOERR;)
      for (const Variable &variable : variables_of(outer))
        visible.push_back(variable);
    for (const Variable &variable : visible)
      consider_as_coordinates(variable, request);

    ArrayFile file{path, ArrayFile::Origin::netcdf, {}, {}, true};
    std::set<std::string> companions;
    for (const Variable &variable : own)
    {
      companions.insert(text_attribute(variable, "bounds"));
      for (const std::string &name : split(text_attribute(variable, "coordinates"), ' '))
        if (name != variable.name && name != request.name && fold(name).size() > 1)
          companions.insert(name);
      // A mesh of coordinates belongs to no one dimension.
      if (fold(variable.name) == "x" && variable.dimensions.size() > 1 &&
          coordinates.count(variable.dimensions.back()) == 0)
        file.attaches_coordinates = false;
    }
    std::vector<Variable> listed;
    for (const Variable &variable : own)
      if (is_numeric_type(variable.type) && !variable.dimensions.empty() &&
          (variable.name == request.column ||
           !(is_coordinates(variable) || companions.count(variable.name) > 0)))
      {
        listed.push_back(variable);
        file.names.push_back(variable.name);
      }
    file.open = [this, listed, request, has_mesh = !file.attaches_coordinates](std::size_t k)
    {
      StoredArray array = with_dimensions(listed[k]);
      if (!has_mesh)
        add_auxiliary_coordinates(array, listed[k], request);
      return array;
    };
    return file;
  }

private:
  void check(int status) const
  {
    if (status != NC_NOERR)
      throw InputError(
        "Cannot read " + quote(path) +
        ". It is damaged, or needs a filter that is missing: " + nc_strerror(status) + ".");
  }

  std::vector<Variable> variables_of(int group) const
  {
    int n = 0;
    check(nc_inq_nvars(group, &n));
    limit_arrays(n, path);
    std::vector<Variable> variables;
    for (int id = 0; id < n; ++id)
    {
      Name name{};
      nc_type type = NC_NAT;
      int rank = 0;
      check(nc_inq_var(group, id, name.data(), &type, &rank, nullptr, nullptr));
      variables.push_back({group, id, name.data(), type, std::vector<int>(rank)});
      check(nc_inq_vardimid(group, id, variables.back().dimensions.data()));
    }
    return variables;
  }

  std::pair<std::string, std::size_t> name_and_length(int group, int dimension) const
  {
    Name name{};
    std::size_t length = 0;
    check(nc_inq_dim(group, dimension, name.data(), &length));
    return {name.data(), length};
  }

  std::size_t bytes_of(nc_type type) const
  {
    std::size_t bytes = 0;
    check(nc_inq_type(root, type, nullptr, &bytes));
    return bytes;
  }

  // The sum of the header's and the variables' sizes, as the classic formats lay them out.
  double least_size(int format) const
  {
    const double count = format == NC_FORMAT_CDF5 ? 8 : 4;
    const auto padded = [](double bytes) { return 4 * std::ceil(bytes / 4); };
    const auto name_size = [&](const std::string &name) { return count + padded(name.size()); };
    const auto attributes_size = [&](int variable)
    {
      double size = 4 + count;
      Name name{};
      for (int k = 0; nc_inq_attname(root, variable, k, name.data()) == NC_NOERR; ++k)
      {
        nc_type type = NC_NAT;
        std::size_t n = 0;
        check(nc_inq_att(root, variable, name.data(), &type, &n));
        size += name_size(name.data()) + 4 + count + padded(n * bytes_of(type));
      }
      return size;
    };
    int n_dimensions = 0;
    int unlimited = -1;
    check(nc_inq(root, &n_dimensions, nullptr, nullptr, &unlimited));
    double size = 12 + 3 * count + attributes_size(NC_GLOBAL);
    for (int d = 0; d < n_dimensions; ++d)
      size += name_size(name_and_length(root, d).first) + count;
    std::vector<double> record;
    for (const Variable &variable : variables_of(root))
    {
      size += name_size(variable.name) + count * (2 + variable.dimensions.size()) +
              attributes_size(variable.id) + (format == NC_FORMAT_CLASSIC ? 8 : 12);
      double bytes = bytes_of(variable.type);
      for (const int d : variable.dimensions)
        bytes *= d == unlimited ? 1 : name_and_length(root, d).second;
      if (!variable.dimensions.empty() && variable.dimensions[0] == unlimited)
        record.push_back(bytes);
      else
        size += padded(bytes);
    }
    for (const double bytes : record)
      size += (record.size() > 1 ? padded(bytes) : bytes) * name_and_length(root, unlimited).second;
    return size;
  }

  bool is_named_as_dimension(const Variable &variable) const
  {
    return variable.dimensions.size() == 1 &&
           name_and_length(variable.group, variable.dimensions[0]).first == variable.name;
  }

  // The variable that is named as its dimension yields to one named for an axis only if it stands
  // for no axis itself, as an index does not.
  void consider_as_coordinates(const Variable &variable, const DataRequest &request)
  {
    if (variable.dimensions.size() != 1 || !is_numeric_type(variable.type))
      return;
    const char role = variable.name == "T" ? '\0' : role_of(variable.name);
    const bool for_series = role == 't' && request.use != DataRequest::Use::field;
    const auto is_y = [](const Variable &other) { return role_of(other.name) == 'y'; };
    const bool is_axis = role == 'z' && request.grid.dimension() == 2
                           ? std::none_of(visible.begin(), visible.end(), is_y)
                           : role >= 'x' && role < 'x' + static_cast<int>(request.grid.dimension());
    const bool for_field = is_axis && request.use != DataRequest::Use::series;
    const bool own = is_named_as_dimension(variable);
    if (!own && !((for_series || for_field) && variable.name != request.column))
      return;
    Variable &holder = coordinates.emplace(variable.dimensions[0], variable).first->second;
    if (role_as_coordinates(own ? variable : holder) == '\0' ? !own : own)
      holder = variable;
  }

  bool is_coordinates(const Variable &variable) const
  {
    const auto found = coordinates.find(variable.dimensions[0]);
    return is_named_as_dimension(variable) ||
           (found != coordinates.end() && found->second.group == variable.group &&
            found->second.id == variable.id);
  }

  StoredArray values_of(const Variable &variable) const
  {
    StoredArray array;
    array.label = "The variable " + quote(variable.name) + " of " + quote(path);
    array.unit = text_attribute(variable, "units");
    for (const int d : variable.dimensions)
      array.shape.push_back(name_and_length(variable.group, d).second);
    array.fetch = [this, variable](const Box &box, bool /*imaginary*/, double *values)
    {
      check(nc_get_vara_double(variable.group, variable.id, box.start.data(), box.count.data(),
                               values));
    };
    const bool integer = is_integer_type(variable.type);
    const bool misses_sign = integer && fold(text_attribute(variable, "_Unsigned")) == "true";
    unpack(array, {integer, bytes_of(variable.type), misses_sign, default_fill(variable.type)},
           [&](const char *name) { return attribute_of(variable, name); });
    return array;
  }

  StoredArray with_dimensions(const Variable &variable) const
  {
    StoredArray array = values_of(variable);
    for (const int d : variable.dimensions)
    {
      Dimension &dimension = array.dimensions.emplace_back();
      dimension.name = name_and_length(variable.group, d).first;
      if (const auto found = coordinates.find(d); found != coordinates.end())
      {
        dimension.coordinates = std::make_shared<const StoredArray>(values_of(found->second));
        dimension.role = role_as_coordinates(found->second);
      }
      else
        dimension.role = role_of(dimension.name);
    }
    return array;
  }

  // A variable that the attribute `coordinates` names serves a dimension that has none with a role.
  void add_auxiliary_coordinates(StoredArray &array, const Variable &variable,
                                 const DataRequest &request) const
  {
    std::vector<const Variable *> meshes;
    for (const Variable &other : visible)
    {
      const char role = names_as_coordinates(variable, other) ? role_as_coordinates(other) : '\0';
      if (role == '\0' || (role != 't' && request.use == DataRequest::Use::series))
        continue;
      for (std::size_t d = 0; d < array.shape.size(); ++d)
        if (Dimension &dimension = array.dimensions[d];
            other.dimensions == std::vector{variable.dimensions[d]} &&
            (!dimension.coordinates || dimension.role == '\0') &&
            (role != 't' || request.use != DataRequest::Use::field ||
             request.selection.picks_time()))
          dimension = {dimension.name, role, std::make_shared<const StoredArray>(values_of(other))};
      if (other.dimensions.size() > 1)
        meshes.push_back(&other);
    }
    const auto is_placed = [](const Dimension &d) { return d.coordinates && d.role != 't'; };
    if (!meshes.empty() &&
        std::none_of(array.dimensions.begin(), array.dimensions.end(), is_placed))
      request.warn(array.label + " has the coordinates " + quote(meshes[0]->name) +
                   ", which span several dimensions and are not used. Its indices are taken to "
                   "rise with the grid's axes. If not, give each dimension a list of coordinates.");
  }

  const std::string &path;
  std::vector<Variable> visible; // from the group that is read
  int root = -1;
  std::map<int, Variable> coordinates; // by dimension
};
} // namespace

Expr read_netcdf_data(const std::string &path, const DataRequest &asked)
{
  NetcdfFile file(path);
  file.require_whole();
  DataRequest request = asked;
  const std::string group = take_group(request);
  return read_array_data(file.arrays_of(group, request), request);
}
} // namespace tgm
