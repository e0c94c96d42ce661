#include "cli/command_line.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <sstream>

namespace tgm
{
namespace
{
constexpr const char *introduction = R"(# Parameters

`build/tgm --print-manual > docs/parameters.md` generates this page.

```
set Constants = L = 2*pi      # a comment; write \# for the character itself
include grid.prm              # relative to this file
subsection Equation
  set Initial values = u = sin(x) + \
                           cos(2*x)
end
```

- Keywords, keys and choices ignore case, spaces, hyphens and underscores. Names in expressions do not.
- Every number may be an expression in the constants, such as `2*pi` or `64*h`.
- A per-axis entry takes one value, or one per axis, comma-separated.
- `--set "Section/Key=value"` wins over the file.
- Files named `.json` or `.xml` are read in deal.II's forms of those names.
- [Input](input.md) describes the files and the limits, and [Data](data.md) the data files.
)";

std::string section_of(const std::string &key)
{
  const std::size_t slash = key.rfind('/');
  return slash == std::string::npos ? "Top level" : key.substr(0, slash);
}
} // namespace

std::string manual_of(const Parameters &parameters)
{
  std::vector<std::string> sections;
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (std::count(sections.begin(), sections.end(), section_of(declaration.key)) == 0)
      sections.push_back(section_of(declaration.key));

  std::ostringstream out;
  out << introduction;
  for (const std::string &section : sections)
  {
    out << "\n## " << section << "\n\n| key | default | meaning |\n| --- | --- | --- |\n";
    for (const auto &[key, value, documentation] : parameters.declarations())
      if (section_of(key) == section)
        out << "| `" << key.substr(key.rfind('/') + 1) << "` | "
            << (value.empty() ? "" : "`" + value + "`") << " | "
            << boost::replace_all_copy(documentation, "\n", "<br>") << " |\n";
  }
  return out.str();
}
} // namespace tgm
