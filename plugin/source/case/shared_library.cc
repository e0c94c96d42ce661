#include "case/plugins.h"

#include "base/text.h"

#include <dlfcn.h>
#ifdef TGM_HAVE_ELF
#include <elf.h>
#include <link.h>
#endif

#include <filesystem>

namespace tgm
{
namespace
{
#ifdef TGM_HAVE_ELF
// The libraries that an ELF file links. What is no such file is left for dlopen() to refuse.
std::vector<std::string> linked_libraries(const std::string &path)
{
  std::ifstream file(path, std::ios::binary);
  const auto read = [&](auto &record, std::uint64_t offset)
  {
    return bool(file.seekg(static_cast<std::streamoff>(offset))
                  .read(reinterpret_cast<char *>(&record), sizeof record));
  };
  std::vector<std::string> names;
  Elf64_Ehdr header{};
  if (!read(header, 0) || !std::equal(ELFMAG, &ELFMAG[SELFMAG], header.e_ident))
    return names;
  Elf64_Shdr section{};
  Elf64_Shdr strings{};
  for (unsigned s = 0; s < header.e_shnum && read(section, header.e_shoff + s * sizeof section);
       ++s)
  {
    if (section.sh_type != SHT_DYNAMIC ||
        !read(strings, header.e_shoff + section.sh_link * sizeof section))
      continue;
    Elf64_Dyn entry{};
    for (std::uint64_t at = 0; at < section.sh_size && read(entry, section.sh_offset + at);
         at += sizeof entry)
      if (entry.d_tag == DT_NEEDED)
        std::getline(file.seekg(static_cast<std::streamoff>(strings.sh_offset + entry.d_un.d_val)),
                     names.emplace_back(), '\0');
  }
  return names;
}

// Whether the process holds a library whose file's name starts so.
bool has_loaded(std::string stem)
{
  const auto matches = [](dl_phdr_info *library, std::size_t /*size*/, void *wanted)
  {
    const std::string name = fold(std::filesystem::path(library->dlpi_name).filename().string());
    return name.rfind(*static_cast<std::string *>(wanted), 0) == 0 ? 1 : 0;
  };
  return dl_iterate_phdr(matches, &stem) != 0;
}
#else
std::vector<std::string> linked_libraries(const std::string & /*path*/)
{
  return {};
}

bool has_loaded(const std::string & /*stem*/)
{
  return false;
}
#endif

// Two builds of deal.II in one process corrupt memory as they start, so this precedes loading.
void require_same_builds(const std::string &path)
{
  for (const std::string &name : linked_libraries(path))
  {
    const auto clashes = [&](const char *stem)
    {
      return fold(name).rfind(stem, 0) == 0 && has_loaded(stem) &&
             dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD) == nullptr;
    };
    const std::string start = "The plugin " + quote(path) + " links " + name;
    if (clashes("libtgm"))
      throw InputError(start + ", but this is another version of TGM. Rebuild the plugin.");
    if (clashes("libdeal"))
      throw InputError(start +
                       ", but another version or build (debug or release) of deal.II is "
                       "loaded. Rebuild the plugins with one deal.II and CMAKE_BUILD_TYPE.");
  }
}
} // namespace

PluginEntryPoint load_plugin(const std::string &path)
{
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
    throw InputError("The library " + quote(path) + " does not exist.");
  require_same_builds(path);
  void *library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(std::string("The library cannot be loaded: ") + dlerror() + ".");
  const auto version = reinterpret_cast<int (*)()>(dlsym(library, "tgm_plugin_version"));
  const auto enter = reinterpret_cast<PluginEntryPoint>(dlsym(library, "tgm_register_plugin"));
  if (version == nullptr || enter == nullptr)
    throw InputError("The library " + quote(path) + " is no TGM plugin: it lacks TGM_PLUGIN.");
  if (version() != detail::plugin_interface_version)
    throw InputError("The plugin " + quote(path) + " was built for version " +
                     std::to_string(version()) +
                     " of the plugin interface, but this driver has version " +
                     std::to_string(detail::plugin_interface_version) + ". Rebuild it.");
  return enter;
}
} // namespace tgm
