#include "targets.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *bytes, std::size_t size)
{
  static const char *name = std::getenv("TGM_FUZZ_TARGET");
  tgm::fuzz::targets.at(name != nullptr ? name : "")(std::string(bytes, bytes + size));
  return 0;
}
