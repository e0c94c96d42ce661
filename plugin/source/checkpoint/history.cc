#include "checkpoint/history.h"

#include "checkpoint/history_format.h"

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
      append(part_heading(name, k, parts[k].first, parts[k].bytes.size()));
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
  std::ifstream file(path, std::ios::binary);
  return parse_history(file, checksum.size);
}

std::string joined(const std::vector<SavedPart> &parts)
{
  std::string text;
  for (const SavedPart &part : parts)
    text += part.bytes;
  return text;
}
} // namespace tgm
