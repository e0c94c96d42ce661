#include "case/paths.h"

#include "base/characters.h"
#include "base/text.h"

#include <tgm/exceptions.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <regex>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;

// An accented letter has one number in the Western code pages and in Unicode.
std::string from_latin1(const std::string &text)
{
  std::string converted;
  for (const char c : text)
    append_character(converted, static_cast<unsigned char>(c));
  return converted;
}
} // namespace

std::vector<std::string> split_paths(const std::string &text)
{
  std::vector<std::string> items(1);
  bool quoted = false;
  for (const char c : text)
  {
    quoted = quoted != (c == '"');
    if (c == ',' && !quoted)
      items.emplace_back();
    else
      items.back() += c;
  }
  std::transform(items.begin(), items.end(), items.begin(), trim);
  items.erase(std::remove(items.begin(), items.end(), ""), items.end());
  return items;
}

std::string take_path(std::string &text)
{
  std::string path;
  for (const auto &[opening, closing] : {std::pair<std::string, std::string>("\"", "\""),
                                         {"'", "'"},
                                         {"\u201c", "\u201d"},
                                         {"\u2018", "\u2019"}})
    if (text.compare(0, opening.size(), opening) == 0)
    {
      for (std::size_t at = opening.size(); at < text.size(); path += text[at++])
        if (text.compare(at, closing.size(), closing) == 0 &&
            text.compare(at += closing.size(), closing.size(), closing) != 0)
        {
          text = trim(text.substr(at));
          return path;
        }
      throw InputError("The quote that opens " + quote(text) + " is never closed.");
    }
  std::swap(path, text);
  return path;
}

std::string path_item(const std::string &path)
{
  const bool plain = path.find_first_of(",;:=\"'\\") == std::string::npos && trim(path) == path;
  return plain ? path : '"' + boost::replace_all_copy(path, "\"", "\"\"") + '"';
}

std::filesystem::path locate(const std::string &path, const std::vector<std::string> &files)
{
  if (path.empty())
    throw InputError("A file name is missing.");
  const std::string slashed = boost::replace_all_copy(path, "\\", "/");
  std::error_code unreachable;
  for (const std::string &spelling : {path, slashed, from_latin1(slashed)})
    for (const std::string &file : files)
      if (fs::path found = fs::path(file).parent_path() / spelling; fs::exists(found, unreachable))
        return found;
  return fs::path(files.front()).parent_path() / path;
}

std::string with_absolute_path(const std::string &item, const std::vector<std::string> &files)
try
{
  std::string text = item;
  return item.empty() ? item : path_item(std::filesystem::absolute(locate(take_path(text), files)));
}
catch (const InputError &)
{
  return item;
}

void refuse_to_overwrite(const fs::path &path, const fs::path &output)
{
  static const std::regex written(
    R"((solution-\d+|statistics)\.(csv|h5)|(probes|diagnostics|integrals|comparison|(signed-)?spectrum-\d+)\.csv|checkpoint\.h5)");
  std::error_code absent;
  const fs::path target = fs::canonical(path, absent);
  if (std::regex_match(target.filename().string(), written) &&
      fs::equivalent(target.parent_path(), output, absent))
    throw InputError("The run would overwrite " + quote(path.string()) +
                     ", which it starts from. Copy the file, or choose another Output/Directory.");
}
} // namespace tgm
