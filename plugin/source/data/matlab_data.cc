#include "base/text.h"
#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <matio.h>

#include <array>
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
    std::array<char, 8> tag{};
    file.seekg(end).read(tag.data(), tag.size());
    end += 8 + static_cast<std::streamoff>(unsigned_at(&tag[4], 4, big_endian));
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

template <typename Number>
double element_as(const void *elements, std::size_t k)
{
  return static_cast<double>(static_cast<const Number *>(elements)[k]);
}

// For the classes from MAT_C_DOUBLE to MAT_C_UINT64.
constexpr std::array element_readers = {element_as<double>,       element_as<float>,
                                        element_as<std::int8_t>,  element_as<std::uint8_t>,
                                        element_as<std::int16_t>, element_as<std::uint16_t>,
                                        element_as<std::int32_t>, element_as<std::uint32_t>,
                                        element_as<std::int64_t>, element_as<std::uint64_t>};

// From the variable's elements from number `begin` on.
void copy_box(const matvar_t &variable, const void *data, std::size_t begin, const Box &box,
              bool imaginary, double *values)
{
  const auto *parts = static_cast<const mat_complex_split_t *>(data);
  const void *elements = variable.isComplex == 0 ? data : imaginary ? parts->Im : parts->Re;
  const auto element = element_readers[variable.class_type - MAT_C_DOUBLE];
  for_each_run(shape_of(variable), box,
               [&](std::size_t first, std::size_t n)
               {
                 for (std::size_t k = first; k < first + n; ++k)
                   *values++ = element(elements, k - begin);
               });
}

// The library's own reading of boxes is faulty, so it is asked for the stretch around the box.
bool read_stretch(mat_t *file, matvar_t &variable, const Box &box, bool imaginary, double *values)
{
  const Extents shape = shape_of(variable);
  std::size_t begin = 0;
  std::size_t last = 0;
  for (std::size_t d = 0; d < shape.size(); ++d)
  {
    begin = begin * shape[d] + box.start[d];
    last = last * shape[d] + box.start[d] + box.count[d] - 1;
  }
  const std::size_t n = last + 1 - begin;
  std::vector<char> reals(n * Mat_SizeOfClass(variable.class_type));
  std::vector<char> imaginaries(variable.isComplex != 0 ? reals.size() : 0);
  mat_complex_split_t parts = {reals.data(), imaginaries.data()};
  void *data = variable.isComplex != 0 ? &parts : parts.Re;
  if (Mat_VarReadDataLinear(file, &variable, data, static_cast<int>(begin), 1,
                            static_cast<int>(n)) != 0)
    return false;
  copy_box(variable, data, begin, box, imaginary, values);
  return true;
}

StoredArray open_variable(mat_t *file, matvar_t &variable, bool is_field, const std::string &path)
{
  StoredArray array;
  array.label = "The variable " + quote(variable.name) + " of " + quote(path);
  array.shape = shape_of(variable);
  array.complex = variable.isComplex != 0;
  array.by_columns = true;
  const std::size_t n = size_of(array.shape);
  limit_held_values(n, array.label);
  // The library notices damage in these only if it reads all of them.
  if (is_field || Mat_GetVersion(file) == MAT_FT_MAT4)
    require_sound((variable.data != nullptr || Mat_VarReadDataAll(file, &variable) == 0) &&
                    variable.data != nullptr &&
                    variable.nbytes == n * Mat_SizeOfClass(variable.class_type),
                  path);
  array.fetch = [file, &variable, path](const Box &box, bool imaginary, double *values)
  {
    if (variable.data != nullptr)
      copy_box(variable, variable.data, 0, box, imaginary, values);
    else
      require_sound(read_stretch(file, variable, box, imaginary, values), path);
  };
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
  const std::vector<std::string> structures = split(take_group(request), '/');
  for (const std::string &structure : structures)
    variables = fields_of(structure, variables, path);
  std::vector<MatlabVariable> arrays;
  const auto open = [&](std::size_t k)
  { return open_variable(mat.get(), *arrays[k], !structures.empty(), path); };
  ArrayFile file{path, ArrayFile::Origin::matlab, {}, open};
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
