#include "base/text.h"
#include "data/data_file.h"
#include "data/hdf5_storage.h"
#include "data/packing.h"
#include "host/hdf5.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
class Attribute
{
public:
  Attribute(hid_t owner, const char *name)
    : handle(H5Aopen(owner, name, H5P_DEFAULT)), type(H5Aget_type(*handle)),
      size(std::max<hssize_t>(H5Sget_simple_extent_npoints(*Hdf5Handle(H5Aget_space(*handle))), 0))
  {
  }

  StoredAttribute stored() const
  {
    return {read<double>(H5T_NATIVE_DOUBLE, size), H5Tget_class(*type) == H5T_INTEGER, text()};
  }

  std::vector<std::string> texts() const
  {
    std::vector<std::string> found;
    if (H5Tis_variable_str(*type) > 0)
      for (char *text : read<char *>(*type, size))
      {
        found.emplace_back(text != nullptr ? text : "");
        H5free_memory(text);
      }
    else if (H5Tget_class(*type) == H5T_STRING)
    {
      const std::size_t length = H5Tget_size(*type);
      const std::vector<char> all = read<char>(*type, size * length);
      for (auto first = all.begin(); first != all.end(); first += length)
        found.emplace_back(first, std::find(first, first + length, '\0'));
    }
    return found;
  }

  std::string text() const { return join(texts(), " "); }

  // The path of the first dataset in each list of references, or "".
  std::vector<std::string> targets() const
  {
    std::vector<std::string> found;
    for (const hvl_t &list : read<hvl_t>(*Hdf5Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), size))
    {
      std::array<char, 1024> name{};
      if (list.len > 0)
        H5Rget_name(*handle, H5R_OBJECT, list.p, name.data(), name.size());
      H5free_memory(list.p);
      found.emplace_back(name.data());
    }
    return found;
  }

private:
  template <typename T>
  std::vector<T> read(hid_t memory_type, std::size_t n) const
  {
    std::vector<T> items(std::min<std::size_t>(n, 1 << 16));
    if (items.size() != n || n == 0 || H5Aread(*handle, memory_type, items.data()) < 0)
      items.clear();
    return items;
  }

  Hdf5Handle handle;
  Hdf5Handle type;
  std::size_t size;
};

Extents shape_of(hid_t dataset)
{
  const Hdf5Handle space(H5Dget_space(dataset));
  Shape shape(std::max(H5Sget_simple_extent_ndims(*space), 0));
  H5Sget_simple_extent_dims(*space, shape.data(), nullptr);
  return {shape.begin(), shape.end()};
}

// The names of a complex number's members, as h5py and MATLAB write them. Empty for other types.
std::vector<const char *> complex_members(hid_t type)
{
  for (const auto &[real, imaginary] : {std::pair{"r", "i"}, {"real", "imag"}})
    if (H5Tget_class(type) == H5T_COMPOUND && H5Tget_member_index(type, real) >= 0 &&
        H5Tget_member_index(type, imaginary) >= 0)
      return {real, imaginary};
  return {};
}

// `member` is null for real numbers.
bool read_box(hid_t dataset, const Box &box, const char *member, double *values)
{
  const Shape start(box.start.begin(), box.start.end());
  const Shape count(box.count.begin(), box.count.end());
  const Hdf5Handle space(H5Dget_space(dataset));
  H5Sselect_hyperslab(*space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
  const Hdf5Handle type(member != nullptr ? H5Tcreate(H5T_COMPOUND, sizeof(double))
                                          : H5Tcopy(H5T_NATIVE_DOUBLE));
  if (member != nullptr)
    H5Tinsert(*type, member, 0, H5T_NATIVE_DOUBLE);
  const Hdf5Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
  return H5Dread(dataset, *type, *memory, *space, H5P_DEFAULT, values) >= 0;
}

StoredArray values_in(const Hdf5Handle &dataset, const std::string &name, const std::string &path,
                      const DataRequest &request)
{
  const Hdf5Handle type(H5Dget_type(*dataset));
  const H5T_class_t kind = H5Tget_class(*type);
  const std::vector<const char *> members = complex_members(*type);
  StoredArray array;
  array.label = "The dataset " + quote(name) + " of " + quote(path);
  array.complex = !members.empty();
  if (!dataset)
    throw InputError(array.label + " is a link to a file or a dataset that is absent.");
  // h5py's booleans are an enumeration.
  if (!array.complex && kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM)
    throw InputError(array.label + " does not hold numbers.");
  check_hdf5_storage(*dataset, array.label, request.warn);
  array.shape = shape_of(*dataset);
  array.unit = Attribute(*dataset, "units").text();
  array.fetch = [=, label = array.label](const Box &box, bool imaginary, double *values)
  {
    if (!read_box(*dataset, box, members.empty() ? nullptr : members[imaginary ? 1 : 0], values))
      throw InputError(label + " cannot be read. " + why_unreadable(*dataset));
  };
  unpack(array, {kind == H5T_INTEGER, H5Tget_size(*type), false, {}},
         [&](const char *attribute) { return Attribute(*dataset, attribute).stored(); });
  return array;
}

// NetCDF marks a dimension without coordinates by an empty scale of this name.
bool is_scale_with_values(hid_t dataset)
{
  return Attribute(dataset, "CLASS").text() == "DIMENSION_SCALE" &&
         Attribute(dataset, "NAME").text().rfind("This is a netCDF dimension but", 0) != 0 &&
         H5Tget_class(*Hdf5Handle(H5Dget_type(dataset))) != H5T_STRING;
}

// From their labels, and the scales that are attached to them.
std::vector<Dimension> dimensions_of(hid_t dataset, const std::string &path,
                                     const DataRequest &request)
{
  const Extents shape = shape_of(dataset);
  std::vector<std::string> labels = Attribute(dataset, "DIMENSION_LABELS").texts();
  std::vector<std::string> scales = Attribute(dataset, "DIMENSION_LIST").targets();
  labels.resize(shape.size());
  scales.resize(shape.size());
  std::vector<Dimension> dimensions(shape.size());
  for (std::size_t d = 0; d < shape.size(); ++d)
  {
    const Hdf5Handle scale = open_dataset(dataset, scales[d]);
    const bool has_values = is_scale_with_values(*scale);
    for (const std::string &name : {labels[d], scales[d].substr(scales[d].rfind('/') + 1),
                                    has_values ? Attribute(*scale, "NAME").text() : ""})
      if (dimensions[d].role == '\0' && !name.empty())
        dimensions[d] = {name, role_of(name), nullptr};
    // Whole numbers that stand for no axis only count the samples.
    const bool may_count = H5Tget_class(*Hdf5Handle(H5Dget_type(*scale))) != H5T_FLOAT;
    if (has_values && shape_of(*scale) != Extents{shape[d]})
      request.warn("The scale " + quote(scales[d]) + " of " + quote(path) +
                   " is not as long as its dimension, and gives no coordinates.");
    else if (has_values && (dimensions[d].role != '\0' || !may_count))
      dimensions[d].coordinates =
        std::make_shared<const StoredArray>(values_in(scale, scales[d], path, request));
  }
  return dimensions;
}

// Text, objects and empty arrays are stored as integers too, and single numbers as matrices.
bool is_matlab_array(hid_t dataset)
{
  const std::string kind = Attribute(dataset, "MATLAB_class").text();
  return kind != "char" && kind != "cell" && H5Aexists(dataset, "MATLAB_object_decode") <= 0 &&
         H5Aexists(dataset, "MATLAB_empty") <= 0 && size_of(shape_of(dataset)) > 1;
}

// Complex numbers are no part of NetCDF, so a file with them is better read as it is stored.
bool is_netcdf(hid_t file, hid_t group, const std::vector<std::string> &names)
{
  bool marked = H5Aexists(file, "_NCProperties") > 0 || H5Aexists(file, "_nc3_strict") > 0;
  for (const std::string &name : names)
  {
    const Hdf5Handle dataset = open_dataset(group, name);
    if (!complex_members(*Hdf5Handle(H5Dget_type(*dataset))).empty())
      return false;
    marked = marked || H5Aexists(*dataset, "_Netcdf4Dimid") > 0;
  }
  return marked;
}
} // namespace

Expr read_hdf5_data(const std::string &path, const DataRequest &asked, bool matlab)
{
  Hdf5Handle handle = open_hdf5_file(path);
  if (!handle)
    throw InputError("Cannot read " + quote(path) + ": The HDF5 file is damaged or cut short.");
  register_hdf5_filters();
  DataRequest request = asked;
  const std::string group_name = "/" + take_group(request);
  Hdf5Handle group(H5Gopen2(*handle, group_name.c_str(), H5P_DEFAULT));
  if (!group)
    throw InputError(quote(path) + " has no group " + quote(group_name) + ".");

  ArrayFile file{path,
                 matlab ? ArrayFile::Origin::matlab : ArrayFile::Origin::table_or_hdf5,
                 dataset_names(*group),
                 {}};
  file.open = [&](std::size_t k)
  {
    const Hdf5Handle dataset = open_dataset(*group, file.names[k]);
    StoredArray array = values_in(dataset, file.names[k], path, request);
    array.dimensions = dimensions_of(*dataset, path, request);
    array.by_columns = matlab;
    return array;
  };
  if (is_netcdf(*handle, *group, file.names))
  {
    group.close();
    handle.close();
    return read_netcdf_data(path, asked);
  }
  // A scale comes with the arrays that it is attached to. One named x or t serves the others too.
  const auto is_no_array = [&](const std::string &name)
  {
    const Hdf5Handle dataset = open_dataset(*group, name);
    const bool is_axis = role_of(name) == 't' || (name.size() == 1 && role_of(name) != '\0');
    return matlab ? dataset && !is_matlab_array(*dataset)
                  : H5Aexists(*dataset, "REFERENCE_LIST") > 0 && !is_axis && name != request.column;
  };
  file.names.erase(std::remove_if(file.names.begin(), file.names.end(), is_no_array),
                   file.names.end());
  return read_array_data(file, request);
}
} // namespace tgm
