#include "targets.h"

#include <cstdint>
#include <cstdlib>
#include <map>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *bytes, std::size_t size)
{
  using namespace tgm::fuzz;
  static const std::map<std::string, bool (*)(const std::string &)> targets = {
    {"parameters", parameters},
    {"expression", expression},
    {"definitions", definitions},
    {"walls", walls},
    {"equations", equations},
    {"data", data},
    {"npy", npy}};
  static const char *name = std::getenv("TGM_FUZZ_TARGET");
  targets.at(name != nullptr ? name : "")(std::string(bytes, bytes + size));
  return 0;
}
