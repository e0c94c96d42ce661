#include "case/simulation.h"

namespace tgm
{
void warn_of_unused_constants(const Parameters &parameters, const Scope &scope, Host &host)
{
  // Its definition is a name's first mention.
  std::map<std::string, unsigned> mentions;
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (declaration.key != data_key && declaration.key != directory_key)
      for (const Token &token : parameters.lexed(declaration.key).tokens())
        ++mentions[token.text];
  std::vector<std::string> unused;
  for (const auto &constant : scope.constants)
    if (mentions[constant.first] == 1)
      unused.push_back(constant.first);
  if (unused.empty())
    return;

  constexpr std::size_t most_named = 10;
  std::vector<std::string> names(std::min(unused.size(), most_named));
  std::transform(unused.begin(), unused.begin() + names.size(), names.begin(), quote);
  std::string message = "Nothing uses " + join(names, ", ");
  message += unused.size() > most_named ? " and more." : ".";
  const std::string op = fold(parameters.text(part::linear_operator.key));
  if (parameters.text(part::equations.key).empty() && (op == "wave" || op == "diffusion") &&
      parameters.text(part::coefficient.key) == "1")
  {
    const auto likely = std::find_if(unused.begin(), unused.end(),
                                     [](const std::string &name)
                                     { return name == "c" || name == "D" || name == "nu"; });
    message +=
      std::string(" The ") + (op == "wave" ? "wave speed" : "diffusivity") +
      " is 1, unless you set Coefficient = " + (likely == unused.end() ? unused[0] : *likely) + ".";
  }
  host.warn(parameters.place(constants_key) + ": " + message);
}
} // namespace tgm
