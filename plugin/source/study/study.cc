#include "study/study.h"

#include "case/constants.h"
#include "case/values.h"
#include "run/run.h"

namespace tgm
{
std::size_t count_paths(const Parameters &parameters)
{
  constexpr std::size_t most_paths = 1'000'000;
  if (!parameters.is_set(paths_key))
    return 1;
  parameters.mistakes().raise();
  const Scope scope = scope_of_constants(parameters);
  return parameters.parse(paths_key, [&](const Text &text)
                          { return parse_integer(text, scope, 1, most_paths); });
}

std::unique_ptr<Task> make_task(const Input &asked, Host &host, const Destination &destination)
{
  if (const Parameters &parameters = asked.parameters; parameters.is_set(wall_time_key))
  {
    parameters.mistakes().raise();
    const Scope scope = scope_of_constants(parameters);
    const auto parse_seconds = [&](const std::string &text)
    {
      const double seconds = parse_number(text, scope);
      if (seconds < 0)
        throw InputError("It is in seconds, and must not be negative.");
      return seconds;
    };
    host.wall_time.set_limit(parameters.parse(wall_time_key, parse_seconds));
  }
  if (!asked.parameters.text(sweep_key).empty())
    return make_sweep(asked, host, destination);
  if (const std::size_t n_paths = count_paths(asked.parameters); n_paths > 1)
    return make_ensemble(asked, n_paths, host, destination);
  return std::make_unique<Run>(asked, host, destination);
}
} // namespace tgm
