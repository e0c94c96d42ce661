#pragma once

#include "host/relay.h"
#include "record/whole_file.h"

#include <optional>

namespace tgm
{
// Rank 0 writes the bytes of rank after rank. It is collective.
inline void write_collected_file(const Communicator &ranks, const std::filesystem::path &path,
                                 const ByteSource &own)
{
  std::optional<WholeFile> file;
  ranks.on_first([&] { file.emplace(path); });
  collect(ranks, own,
          [&](int /*rank*/, const ByteSource &piece)
          { piece([&](std::string_view bytes) { file->append(bytes); }); });
  ranks.on_first([&] { file->commit(); });
}
} // namespace tgm
