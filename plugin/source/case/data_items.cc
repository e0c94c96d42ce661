#include "case/data_items.h"

#include "base/text.h"
#include "case/mistakes.h"
#include "case/paths.h"
#include "data/csv_cells.h"

#include <regex>

namespace tgm
{
namespace
{
bool names_axes(const std::string &letters)
{
  const auto is_once = [&](char c) { return std::count(letters.begin(), letters.end(), c) == 1; };
  return !letters.empty() && letters.find_first_not_of("txyz") == std::string::npos &&
         std::all_of(letters.begin(), letters.end(), is_once);
}

// Takes ":axes=tzx", ":at t=0.5" and ":at index=3" off the text's end.
Selection take_selection(std::string &text)
{
  static const std::regex option(R"(:\s*(axes|at\s+t|at\s+index)\s*=\s*([^"'/]*))");
  constexpr std::size_t longest_option = 100;
  Selection selection;
  for (std::size_t colon = text.rfind(':'); colon != std::string::npos; colon = text.rfind(':'))
  {
    const std::string last = text.substr(colon, longest_option);
    std::smatch found;
    if (!std::regex_match(last, found, option))
      break;
    const std::string key = fold(found.str(1));
    const std::string value = trim(found.str(2));
    const std::optional<Complex> number = as_number(value);
    const bool may_pick =
      !selection.picks_time() && number && is_finite(*number) && number->imag() == 0;
    if (key == "axes" && selection.axes.empty() && names_axes(value))
      selection.axes = value;
    else if (key == fold("at t") && may_pick)
      selection.time = number->real();
    else if (key == fold("at index") && may_pick && std::floor(number->real()) == number->real())
      selection.index = number->real();
    else
      throw InputError(quote(last) + " is not understood. Write ':axes=' with the letters t, x, y "
                                     "and z, and ':at t=0.5' or ':at index=3', each once at most.");
    text = trim(text.substr(0, colon));
  }
  return selection;
}
} // namespace

std::string name_of_item(const std::string &text)
{
  return trim(text.substr(0, text.find('=')));
}

DataItem parse_data_item(const std::string &text, const std::vector<std::string> &files)
{
  namespace fs = std::filesystem;
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(quote(text) + " is not of the form name = file, or name = file:column. A path "
                                   "that holds a comma needs double quotes.");
  std::string rest = trim(text.substr(equals + 1));
  const std::string whole = rest;
  const Selection selection = take_selection(rest);
  const std::string selection_text = whole.substr(rest.size());
  std::string path = take_path(rest);
  std::error_code unreachable;
  // The colon of a Windows drive picks no column.
  if (const std::size_t colon = path.rfind(':'); rest.empty() && colon != std::string::npos &&
                                                 path.compare(colon, 2, ":\\") != 0 &&
                                                 !fs::exists(locate(path, files), unreachable))
  {
    rest = path.substr(colon);
    path = trim(path.substr(0, colon));
  }
  if (!rest.empty() && (rest[0] != ':' || rest.size() == 1))
    throw InputError(quote(rest) + " cannot follow the file's name. Write file:column.");
  rest = trim(rest.erase(0, 1));
  return {name_of_item(text), fs::absolute(locate(path, files)), take_path(rest), {}, selection,
          selection_text};
}

std::string with_absolute_paths(const std::string &data, const std::vector<std::string> &files)
{
  std::vector<std::string> items = split_paths(data);
  for (std::size_t k = 0; k < std::min(items.size(), most_data_items); ++k)
    Mistakes().attempt(
      [&]
      {
        const DataItem item = parse_data_item(items[k], files);
        items[k] = item.name + " = " + path_item(item.path) +
                   (item.column.empty() ? "" : ":" + path_item(item.column)) + item.selection_text;
      });
  return join(items, ", ");
}
} // namespace tgm
