#include "data/packing.h"

#include "base/text.h"
#include "data/csv_cells.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>

namespace tgm
{
void unpack(StoredArray &array, const StoredType &type, const Attributes &attributes)
{
  // Some writers give numbers as text. A mark that is no number marks nothing.
  const auto attribute = [&](const char *name)
  {
    StoredAttribute found = attributes(name);
    std::replace(found.text.begin(), found.text.end(), ',', ' ');
    for (const std::string &word : split(found.text, ' '))
      if (const std::optional<Complex> number = as_number(word))
        found.numbers.push_back(number->real());
    return found.numbers;
  };
  for (const char *name : {"scale_factor", "add_offset"})
    if (const std::string text = trim(attributes(name).text);
        attribute(name).size() > 1 || (!text.empty() && !as_number(text)))
      throw InputError(array.label + " has a " + name + " that is not one number.");
  const auto first_or = [&](const char *name, double otherwise)
  {
    const std::vector<double> numbers = attribute(name);
    return numbers.empty() ? otherwise : numbers[0];
  };
  const double scale = first_or("scale_factor", 1);
  const double offset = first_or("add_offset", 0);
  const double wrap = type.misses_sign ? std::ldexp(1., static_cast<int>(8 * type.bytes)) : 0;
  // A mark may be given in double precision for an array in single.
  const auto as_stored = [&](double mark)
  {
    if (!type.integer && type.bytes == 4 && std::abs(mark) < 3.4e38)
      return static_cast<double>(static_cast<float>(mark));
    return mark < 0 ? mark + wrap : mark;
  };

  std::vector<double> marks = attribute("_FillValue");
  if (marks.empty() && type.default_fill)
    marks.push_back(*type.default_fill);
  for (const double mark : attribute("missing_value"))
    marks.push_back(mark);
  std::transform(marks.begin(), marks.end(), marks.begin(), as_stored);
  std::vector<double> range = attribute("valid_range");
  if (range.size() != 2)
    range = {first_or("valid_min", -HUGE_VAL), first_or("valid_max", HUGE_VAL)};
  const double least = as_stored(range[0]);
  const double most = as_stored(range[1]);
  const bool packed = scale != 1 || offset != 0;
  // The range is that of the stored numbers. But some writers give that of the values, as reals.
  const bool may_bound_values = packed && type.integer && !attributes("valid_range").integer &&
                                !attributes("valid_min").integer &&
                                !attributes("valid_max").integer;
  if (marks.empty() && !packed && wrap == 0 && std::isinf(least) && std::isinf(most))
    return;

  array.gap = "a missing value (a fill value, one outside its valid range, or one not finite)";
  array.fetch = [=, fetch = std::move(array.fetch)](const Box &box, bool imaginary, double *values)
  {
    fetch(box, imaginary, values);
    const auto is_valid = [&](double value) { return value >= least && value <= most; };
    for (std::size_t k = 0, n = size_of(box.count); k < n; ++k)
    {
      const double stored = values[k] < 0 ? values[k] + wrap : values[k];
      const double value = stored * scale + (imaginary ? 0 : offset);
      const bool missing = std::count(marks.begin(), marks.end(), stored) > 0 ||
                           !(is_valid(stored) || (may_bound_values && is_valid(value)));
      values[k] = missing ? NAN : value;
    }
  };
}
} // namespace tgm
