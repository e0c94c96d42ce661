#include "case/input.h"

#include "case/constants.h"
#include "case/data_items.h"
#include "case/paths.h"
#include "case/plugins.h"
#include "case/probe_points.h"

#include <filesystem>

namespace tgm
{
namespace
{
// The last one to a key, or one of an empty value.
Assignment assignment_to(const char *key, const std::vector<Assignment> &assignments)
{
  const auto last =
    std::find_if(assignments.rbegin(), assignments.rend(),
                 [&](const Assignment &assignment) { return fold(assignment.key) == fold(key); });
  return last == assignments.rend() ? Assignment() : *last;
}

// The files that an assignment's paths may be relative to.
std::vector<std::string> anchors(const Assignment &assignment, const std::string &file)
{
  return {assignment.file.empty() ? file : assignment.file, file};
}

// Empty unless it is to one constant.
std::string constant_of(const Assignment &assignment)
{
  const std::size_t slash = assignment.key.find('/');
  return slash != std::string::npos && fold(assignment.key.substr(0, slash)) == fold(constants_key)
           ? trim(assignment.key.substr(slash + 1))
           : "";
}

void change_constants(Parameters &parameters, const std::vector<Assignment> &overrides)
{
  for (const Assignment &assignment : overrides)
    try
    {
      if (const std::string name = constant_of(assignment); !name.empty())
        parameters.respell(constants_key,
                           with_constant(parameters.lexed(constants_key), name, assignment.value));
    }
    catch (const InputError &error)
    {
      parameters.mistakes().raise();
      throw InputError(assignment.origin + ": " + error.what());
    }
}
} // namespace

std::vector<Assignment> read_assignments(const std::string &path, Mistakes &mistakes)
{
  std::ifstream file = open_input(path);
  LineReader lines(file, path);
  const std::string extension = fold(std::filesystem::path(path).extension().string());
  return extension == ".json"  ? read_json_file(lines)
         : extension == ".xml" ? read_xml_file(lines)
                               : read_prm_file(lines, mistakes);
}

Input read_input(const std::string &file, const std::vector<Assignment> &overrides, Host &host)
{
  Input asked;
  Parameters &parameters = asked.parameters;
  Mistakes mistakes;
  std::vector<Assignment> assignments;
  std::string libraries;
  const auto read = [&]
  {
    if (!file.empty())
      assignments = read_assignments(file, mistakes);
    if (assignments.empty() && !file.empty())
      host.warn(file + " sets no key.");
    std::copy_if(overrides.begin(), overrides.end(), std::back_inserter(assignments),
                 [](const Assignment &assignment) { return constant_of(assignment).empty(); });
    const Assignment listed = assignment_to(libraries_key, assignments);
    libraries = load_plugins(listed, anchors(listed, file), asked.choices);
  };
  if (!mistakes.attempt(read))
    mistakes.raise();
  declare_keys(parameters, asked.choices);
  parameters.assign(file, assignments, mistakes, host);
  change_constants(parameters, overrides);
  parameters.respell(libraries_key, libraries);
  const auto make_absolute = [&](const char *key, const auto &with_absolute)
  {
    parameters.respell(
      key, with_absolute(parameters.text(key), anchors(assignment_to(key, assignments), file)));
  };
  make_absolute(probes_key, with_absolute_table);
  make_absolute(part::mesh_file.key, with_absolute_path);
  make_absolute(data_key, with_absolute_paths);
  return asked;
}
} // namespace tgm
