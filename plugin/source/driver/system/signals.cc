#include "driver/system/signals.h"

#include <atomic>
#include <csignal>

namespace tgm
{
namespace
{
std::atomic<bool> signalled = false;
}

void catch_signals()
{
  for (const int number : {SIGTERM, SIGINT})
  {
    struct sigaction action = {};
    action.sa_handler = [](int /*number*/) { signalled = true; };
    action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0));
    sigaction(number, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

bool was_signalled()
{
  return signalled;
}
} // namespace tgm
