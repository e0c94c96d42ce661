#include "checkpoint/history_format.h"

namespace tgm
{
std::string part_heading(const std::string &name, std::size_t index, std::size_t first,
                         std::size_t size)
{
  return name + " " + std::to_string(index) + " " + std::to_string(first) + " " +
         std::to_string(size) + "\n";
}

std::optional<std::map<std::string, std::string>> parse_history(std::istream &file,
                                                                std::size_t length)
{
  std::map<std::string, std::map<std::size_t, std::string>> parts;
  while (static_cast<std::size_t>(file.tellg()) < length)
  {
    std::string name;
    std::size_t index = 0;
    std::size_t first = 0;
    std::size_t size = 0;
    if (!(file >> name >> index >> first >> size).ignore() || size > length ||
        first > parts[name][index].size())
      return {};
    std::string &part = parts[name][index];
    part.resize(first + size);
    if (!file.read(&part[first], static_cast<std::streamsize>(size)))
      return {};
  }
  std::map<std::string, std::string> texts;
  for (const auto &[name, own] : parts)
    for (const auto &[index, part] : own)
      texts[name] += part;
  return texts;
}
} // namespace tgm
