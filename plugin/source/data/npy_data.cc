#include "data/npy_data.h"

#include "base/text.h"
#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace tgm
{
namespace
{
constexpr std::size_t longest_npy_header = 65535;

struct NumberType
{
  char kind; // NumPy's b, i, u or f
  std::size_t bytes;
  bool big_endian;
  bool complex;
};

template <typename Number, typename Bits>
double as(Bits bits)
{
  Number number;
  std::memcpy(&number, &bits, sizeof(number));
  return static_cast<double>(number);
}

double half_precision(std::uint64_t bits)
{
  const int exponent = static_cast<int>(bits >> 10U & 31U);
  const auto fraction = static_cast<double>(bits & 1023U);
  const double size = exponent == 31  ? HUGE_VAL
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15U == 0 ? size : -size;
}

double number_at(const char *bytes, const NumberType &type)
{
  const std::uint64_t bits = unsigned_at(bytes, type.bytes, type.big_endian);
  const std::uint64_t sign = std::uint64_t(1) << (8 * type.bytes - 1);
  if (type.kind == 'f')
    return type.bytes == 8   ? as<double>(bits)
           : type.bytes == 4 ? as<float>(static_cast<std::uint32_t>(bits))
                             : half_precision(bits);
  return type.kind == 'i' ? as<std::int64_t>((bits ^ sign) - sign) : static_cast<double>(bits);
}

// From '<f8'. Long doubles are left out, since their layout depends on the writer's processor.
std::optional<NumberType> number_type(std::string_view text)
{
  for (const std::string_view known :
       {"b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"})
    if (text.size() > known.size() + 2 && text.substr(2, known.size()) == known &&
        text[2 + known.size()] == text[0] && std::strchr("<>|", text[1]) != nullptr)
    {
      const bool complex = known[0] == 'c';
      const std::size_t bytes = known == "c16" ? 8 : complex ? 4 : known[1] - '0';
      return NumberType{complex ? 'f' : known[0], bytes, text[1] == '>', complex};
    }
  return {};
}

// The header is a Python dictionary. This gives it from the key's value on.
std::string_view header_entry(std::string_view header, const std::string &key)
{
  const std::size_t at = std::min(header.find("'" + key + "'"), header.find('"' + key + '"'));
  const std::size_t value = header.find_first_not_of(": ", header.find(':', at));
  return header.substr(std::min(value, header.size()));
}

std::optional<Extents> parse_shape(std::string_view text)
{
  const std::size_t end = text.find(')');
  if (end == std::string_view::npos || text[0] != '(')
    return {};
  Extents shape;
  for (const std::string &item : split(text.substr(1, end - 1), ','))
  {
    const auto [rest, error] =
      std::from_chars(item.data(), item.data() + item.size(), shape.emplace_back());
    // Python 2 wrote 8L.
    if (error != std::errc() || (*rest != '\0' && std::strcmp(rest, "L") != 0))
      return {};
  }
  return shape;
}

void read_box(const NpyBytes &bytes, std::size_t data_start, const NumberType &type,
              const Extents &shape, const Box &box, bool imaginary, double *values)
{
  constexpr std::size_t block = 8192;
  const std::size_t item = type.bytes * (type.complex ? 2 : 1);
  std::vector<char> buffer(std::min(block, size_of(box.count)) * item);
  for_each_run(shape, box,
               [&](std::size_t first, std::size_t length)
               {
                 for (std::size_t done = 0; done < length; done += block)
                 {
                   const std::size_t n = std::min(block, length - done);
                   bytes.read(data_start + (first + done) * item, n * item, buffer.data());
                   for (std::size_t k = 0; k < n; ++k)
                     *values++ = number_at(&buffer[k * item + (imaginary ? type.bytes : 0)], type);
                 }
               });
}
} // namespace

std::optional<StoredArray> parse_npy(const NpyBytes &bytes, const std::string &label)
{
  const auto require = [&](bool sound, const char *fault)
  {
    if (!sound)
      throw InputError(label + " " + fault + ".");
  };
  std::array<char, 12> lead{};
  require(bytes.size >= lead.size(), "is cut short");
  bytes.read(0, lead.size(), lead.data());
  require(std::string_view(lead.data(), 6) == npy_signature && lead[6] >= 1 && lead[6] <= 3,
          "is not in version 1, 2 or 3 of NumPy's format");
  const std::size_t header_start = lead[6] == 1 ? 10 : 12;
  const std::size_t header_size = unsigned_at(&lead[8], header_start - 8, false);
  require(header_size <= longest_npy_header, "has a longer header than the limit of 64 kB");
  const std::size_t data_start = header_start + header_size;
  require(data_start <= bytes.size, "is cut short");
  std::string header(header_size, ' ');
  bytes.read(header_start, header_size, header.data());

  const std::string_view description = header_entry(header, "descr");
  const std::string_view order = header_entry(header, "fortran_order");
  const std::optional<Extents> shape = parse_shape(header_entry(header, "shape"));
  const bool by_columns = order.substr(0, 4) == "True";
  require(shape && !description.empty() && (by_columns || order.substr(0, 5) == "False"),
          "has a damaged header");
  require(shape->size() <= most_dimensions, "has more dimensions than the limit of 32");
  const std::optional<NumberType> type = number_type(description);
  if (!type)
    return {};
  require(size_of(*shape) <= (bytes.size - data_start) / type->bytes / (type->complex ? 2 : 1),
          "is cut short");

  StoredArray array;
  array.label = label;
  array.shape = by_columns ? Extents(shape->rbegin(), shape->rend()) : *shape;
  array.complex = type->complex;
  array.by_columns = by_columns;
  array.fetch = [=, stored = array.shape](const Box &box, bool imaginary, double *values)
  { read_box(bytes, data_start, *type, stored, box, imaginary, values); };
  return array;
}

ArrayFile npy_file(const NpyBytes &bytes, const std::string &path)
{
  const std::optional<StoredArray> array = parse_npy(bytes, "The array in " + quote(path));
  if (!array)
    throw InputError(quote(path) + " holds text, objects, records, dates or long doubles. Save an "
                                   "array of type float64, or several with numpy.savez.");
  return {path, ArrayFile::Origin::numpy, {"value"}, [=](std::size_t /*place*/) { return *array; }};
}

Expr read_npy_data(const std::string &path, const DataRequest &request)
{
  std::ifstream file = open_input(path);
  const auto read = [&](std::size_t first, std::size_t n, char *bytes)
  {
    if (!file.seekg(static_cast<std::streamoff>(first))
           .read(bytes, static_cast<std::streamsize>(n)))
      throw InputError(quote(path) + " is cut short.");
  };
  const auto size = static_cast<std::size_t>(file.seekg(0, std::ios::end).tellg());
  return read_array_data(npy_file({size, read}, path), request);
}
} // namespace tgm
