#include "base/text.h"
#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <matio.h>

#include <cstdint>

namespace tgm
{
namespace
{
using MatlabVariable = std::shared_ptr<matvar_t>;

// The library tells of some damage only through its log, and carries on.
bool complained = false;

// Only its later versions make the message const.
template <typename Char>
void note_complaint(int level, Char * /*message*/)
{
  complained = complained || level <= MATIO_LOG_LEVEL_WARNING;
}

void require_sound(bool sound, const std::string &path)
{
  if (!sound || complained)
    throw InputError("Cannot read " + quote(path) + ": The MAT-file is damaged or cut short.");
}

// Each variable of version 5 says how long it is. The library makes up what a short file lacks.
bool is_whole(const std::string &path)
{
  std::ifstream file = open_input(path);
  const std::streamoff size = file.seekg(0, std::ios::end).tellg();
  const bool big_endian = file.seekg(126).get() == 'M';
  std::streamoff end = 128;
  for (std::size_t n = 0; end + 8 <= size; ++n)
  {
    limit_arrays(n + 1, path);
    file.seekg(end + 4);
    end += 8;
    for (int k = 0; k < 4; ++k)
      end += static_cast<std::streamoff>(file.get()) << 8 * (big_endian ? 3 - k : k);
  }
  return end <= size;
}

Extents shape_of(const matvar_t &variable)
{
  const Extents listed(variable.dims, variable.dims + variable.rank);
  return {listed.rbegin(), listed.rend()};
}

bool is_array_of_numbers(const matvar_t *variable)
{
  return variable != nullptr && variable->name != nullptr && variable->dims != nullptr &&
         variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64 &&
         variable->name[0] != '\0' && size_of(shape_of(*variable)) > 1;
}

std::vector<double> as_doubles(const void *data, matio_classes type, std::size_t n)
{
  const auto from = [&](auto sample)
  {
    const auto *first = static_cast<const decltype(sample) *>(data);
    return std::vector<double>(first, first + n);
  };
  switch (type)
  {
  case MAT_C_DOUBLE:
    return from(double());
  case MAT_C_SINGLE:
    return from(float());
  case MAT_C_INT8:
    return from(std::int8_t());
  case MAT_C_UINT8:
    return from(std::uint8_t());
  case MAT_C_INT16:
    return from(std::int16_t());
  case MAT_C_UINT16:
    return from(std::uint16_t());
  case MAT_C_INT32:
    return from(std::int32_t());
  case MAT_C_UINT32:
    return from(std::uint32_t());
  case MAT_C_INT64:
    return from(std::int64_t());
  default:
    return from(std::uint64_t());
  }
}

StoredArray load(mat_t *file, matvar_t &variable, const std::string &path)
{
  const std::string label = "The variable " + quote(variable.name) + " of " + quote(path);
  const Extents shape = shape_of(variable);
  const std::size_t n = size_of(shape);
  limit_held_values(n, label);
  require_sound((variable.data != nullptr || Mat_VarReadDataAll(file, &variable) == 0) &&
                  variable.data != nullptr &&
                  variable.nbytes == n * Mat_SizeOfClass(variable.class_type),
                path);
  const auto part = [&](const void *data) { return as_doubles(data, variable.class_type, n); };
  const auto *parts = static_cast<const mat_complex_split_t *>(variable.data);
  StoredArray array = variable.isComplex != 0
                        ? array_in_memory(label, shape, part(parts->Re), part(parts->Im))
                        : array_in_memory(label, shape, part(variable.data));
  array.by_columns = true;
  return array;
}

// The fields of the structure with this name among the variables.
std::vector<MatlabVariable> fields_of(const std::string &name,
                                      const std::vector<MatlabVariable> &variables,
                                      const std::string &path)
{
  for (const MatlabVariable &outer : variables)
    if (outer && outer->name != nullptr && outer->name == name &&
        outer->class_type == MAT_C_STRUCT && size_of(shape_of(*outer)) == 1)
    {
      std::vector<MatlabVariable> fields;
      for (unsigned k = 0; k < Mat_VarGetNumberOfFields(outer.get()); ++k)
        fields.emplace_back(outer, Mat_VarGetStructFieldByIndex(outer.get(), k, 0));
      return fields;
    }
  throw InputError(quote(path) + " has no structure " + quote(name) + ".");
}
} // namespace

Expr read_matlab_data(const std::string &path, const DataRequest &asked)
{
  complained = false;
  Mat_LogInitFunc("tgm", note_complaint);
  const std::unique_ptr<mat_t, int (*)(mat_t *)> mat(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                     Mat_Close);
  require_sound(mat && (Mat_GetVersion(mat.get()) != MAT_FT_MAT5 || is_whole(path)), path);
  std::vector<MatlabVariable> variables;
  while (matvar_t *variable = Mat_VarReadNextInfo(mat.get()))
  {
    variables.emplace_back(variable, Mat_VarFree);
    limit_arrays(variables.size(), path);
  }
  // Objects that it cannot list do the arrays no harm.
  complained = complained && variables.empty();
  require_sound(true, path);

  DataRequest request = asked;
  for (const std::string &structure : split(take_group(request), '/'))
    variables = fields_of(structure, variables, path);
  std::vector<MatlabVariable> arrays;
  ArrayFile file{path, ArrayFile::Origin::matlab, {}, [&](std::size_t k) {
                   return load(mat.get(), *arrays[k], path);
                 }};
  for (const MatlabVariable &variable : variables)
    if (is_array_of_numbers(variable.get()))
    {
      arrays.push_back(variable);
      file.names.emplace_back(variable->name);
    }
  if (arrays.empty())
    throw InputError(quote(path) + " has no full array of numbers. To pick the field u of a "
                                   "structure s, write ':s/u' after the file's name.");
  return read_array_data(file, request);
}
} // namespace tgm
