#include "base/simd.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <cstdlib>
#include <map>

namespace tgm
{
namespace
{
Simd widest_allowed()
{
  const std::map<std::string, Simd> levels = {
    {"none", Simd::none}, {"neon", Simd::neon}, {"avx2", Simd::avx2}, {"avx512", Simd::avx512}};
  const char *name = std::getenv("TGM_SIMD");
  if (name == nullptr || *name == 0)
    return Simd::avx512;
  const auto found = levels.find(name);
  if (found == levels.end())
    throw InputError("The environment variable TGM_SIMD is " + quote(name) +
                     ". Set it to avx512, avx2, neon or none, or unset it.");
  return found->second;
}

Simd widest_up_to([[maybe_unused]] Simd allowed)
{
#ifdef TGM_HAVE_AVX512
  if (allowed >= Simd::avx512 && __builtin_cpu_supports("avx512f") &&
      __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    return Simd::avx512;
#endif
#ifdef TGM_HAVE_AVX2
  if (allowed >= Simd::avx2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return Simd::avx2;
#endif
#ifdef TGM_HAVE_NEON
  if (allowed >= Simd::neon)
    return Simd::neon;
#endif
  return Simd::none;
}
} // namespace

Simd simd_level()
{
  static const Simd level = widest_up_to(widest_allowed());
  return level;
}
} // namespace tgm
