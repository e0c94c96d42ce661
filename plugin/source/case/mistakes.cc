#include "case/mistakes.h"

#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace tgm
{
void Mistakes::add(const std::string &message)
{
  constexpr std::size_t most_listed = 20;
  if (std::find(messages.begin(), messages.end(), message) != messages.end())
    return;
  if (messages.size() < most_listed)
    messages.push_back(message);
  else
    ++n_unlisted;
}

std::string Mistakes::report() const
{
  if (messages.size() == 1)
    return messages[0];
  std::string list = "The input has " + std::to_string(messages.size() + n_unlisted) + " mistakes";
  list += n_unlisted > 0 ? ", of which these are the first.\n" : ".\n";
  return boost::replace_all_copy(list + join(messages, "\n"), "\n", "\n  ");
}

void Mistakes::raise() const
{
  if (!messages.empty())
    throw ParameterError(report());
}
} // namespace tgm
