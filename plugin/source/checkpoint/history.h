#pragma once

#include "checkpoint/checksum.h"
#include "record/observer.h"

// What grows with a run, such as its probes, goes into a file that only grows too. Otherwise each
// checkpoint would write it all again. Only rank 0 uses this.
namespace tgm
{
using SavedTexts = std::map<std::string, std::vector<SavedPart>>;

class History
{
public:
  // The first add() replaces any older file.
  explicit History(const std::filesystem::path &path) : file(path) {}

  // Returns the checksum of the whole file, once the disk is known to hold it.
  Checksum add(const SavedTexts &news);

private:
  WholeFile file;
  Checksum whole;
};

// The texts as they were when the file had this checksum. Nothing if it does not start like that.
std::optional<std::map<std::string, std::string>> read_history(const std::filesystem::path &path,
                                                               const Checksum &checksum);

std::string joined(const std::vector<SavedPart> &parts);
} // namespace tgm
