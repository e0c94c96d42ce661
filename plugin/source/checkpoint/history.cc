#include "checkpoint/history.h"

#include <fstream>

namespace tgm
{
Checksum History::add(const SavedTexts &news)
{
  Extent added{file.size(), {}};
  const auto append = [&](std::string_view bytes)
  {
    file.append(bytes);
    added.checksum.add(bytes);
  };
  for (const auto &[name, parts] : news)
    for (std::size_t k = 0; k < parts.size(); ++k)
    {
      append(name + " " + std::to_string(k) + " " + std::to_string(parts[k].first) + " " +
             std::to_string(parts[k].bytes.size()) + "\n");
      append(parts[k].bytes);
    }
  require_on_disk(file, added);
  file.commit();
  if (added.offset == 0)
    sync_to_disk(file.location().parent_path());
  whole.add(added.checksum);
  return whole;
}

std::optional<std::map<std::string, std::string>> read_history(const std::filesystem::path &path,
                                                               const Checksum &checksum)
{
  if (!(checksum_of(path, 0, checksum.size) == checksum))
    return {};
  std::map<std::string, std::map<std::size_t, std::string>> parts;
  std::ifstream file(path, std::ios::binary);
  while (static_cast<std::size_t>(file.tellg()) < checksum.size)
  {
    std::string name;
    std::size_t index = 0;
    std::size_t first = 0;
    std::size_t size = 0;
    if (!(file >> name >> index >> first >> size).ignore() || size > checksum.size ||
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

std::string joined(const std::vector<SavedPart> &parts)
{
  std::string text;
  for (const SavedPart &part : parts)
    text += part.bytes;
  return text;
}
} // namespace tgm
