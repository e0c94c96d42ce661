// Loaded before the C library, it loses each write of LOST_SIZE bytes, and reports success.

#include <dlfcn.h>
#include <sys/types.h>

#include <cstdlib>

extern "C" ssize_t pwrite(int descriptor, const void *data, size_t size, off_t offset)
{
  if (const char *lost = std::getenv("LOST_SIZE");
      lost != nullptr && size == std::strtoul(lost, nullptr, 10))
    return static_cast<ssize_t>(size);
  return reinterpret_cast<decltype(&pwrite)>(dlsym(RTLD_NEXT, "pwrite"))(descriptor, data, size,
                                                                         offset);
}
