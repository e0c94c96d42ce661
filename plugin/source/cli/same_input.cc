#include "cli/same_input.h"

#include "case/keys.h"
#include "case/paths.h"
#include "host/relay.h"

#include <fstream>

namespace tgm
{
namespace
{
// Every rank reads this much, so a large file counts by its size and evenly spread samples.
std::string digest_of(const std::string &path)
{
  constexpr std::size_t most_blocks = 1024;
  std::string block(1 << 16, 0);
  std::error_code unknown;
  const std::size_t size = std::filesystem::file_size(path, unknown);
  if (unknown)
    return "no regular file";
  std::ifstream file(path, std::ios::binary);
  std::size_t digest = size;
  for (std::size_t at = 0; at < size; at += std::max(block.size(), size / most_blocks))
  {
    file.seekg(static_cast<std::streamoff>(at))
      .read(block.data(), static_cast<std::streamsize>(block.size()));
    digest = 31 * digest + std::hash<std::string>()(block);
  }
  return std::to_string(digest);
}

// The set-up has spelled each item as "name = /path:column", or a part of that.
std::string with_digests(const std::string &list)
{
  std::vector<std::string> items = split_paths(list);
  for (std::string &item : items)
    if (const std::size_t start = item.find_first_of("\"/"); start != std::string::npos)
      Mistakes().attempt(
        [&]
        {
          const std::size_t end = item[start] == '/' ? item.find(':', start) : std::string::npos;
          std::string rest = item.substr(start, end - start);
          const std::string path = take_path(rest);
          // A probe's coordinates may hold a division.
          if (start == 0 || trim(item.substr(0, start)).back() == '=')
            item.replace(start, end - start, digest_of(path) + rest);
        });
  return join(items, ",");
}

// `describe` tells what a rank that differs has, given rank 0's text.
void require_same(const Communicator &ranks, const std::string &text,
                  const std::function<std::string(const std::string &)> &describe)
{
  const std::vector<std::uint64_t> hashes = ranks.gather(std::hash<std::string>()(text));
  if (std::count(hashes.begin(), hashes.end(), hashes[0]) == ranks.size())
    return;
  const std::string first = from_first(ranks, text);
  ranks.together(
    [&]
    {
      if (text != first)
        throw InputError(describe(first) +
                         " The ranks share one run, so all need the same input. For a run of its "
                         "own in each task, set TGM_MPI=off in the environment.");
    });
}

std::string this_rank(const Communicator &ranks)
{
  return "rank " + std::to_string(ranks.rank());
}

std::string both_texts(const std::string &first, const std::string &own, const Communicator &ranks)
{
  return quote(first) + " on rank 0, but " + quote(own) + " on " + this_rank(ranks) + ".";
}
} // namespace

void require_same_options(const CommandLine &line, const Communicator &ranks)
{
  std::vector<std::string> words(line.flags.begin(), line.flags.end());
  if (!line.file.empty())
    words.emplace_back("FILE");
  const std::string own = join(words, " ");
  require_same(ranks, own,
               [&](const std::string &first)
               { return "The command line has " + both_texts(first, own, ranks); });
}

void require_same_input(const Parameters &parameters, const Communicator &ranks)
{
  if (ranks.size() == 1)
    return;
  const auto require_same_files = [&](const std::string &key)
  {
    require_same(ranks, with_digests(parameters.text(key)),
                 [&](const std::string & /*first*/)
                 {
                   return parameters.place(key) + ": On " + this_rank(ranks) +
                          " it differs from rank 0's, or a file that it names does.";
                 });
  };
  // The libraries come first, since they declare keys.
  require_same_files(libraries_key);
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (const std::string &key = declaration.key;
        key == data_key || key == probes_key || key == part::mesh_file.key)
      require_same_files(key);
    else if (key != libraries_key && key != part::threads.key)
      require_same(ranks, parameters.text(key),
                   [&](const std::string &first) {
                     return parameters.place(key) + ": It is " +
                            both_texts(first, parameters.text(key), ranks);
                   });
}
} // namespace tgm
