#include "host/subprocess.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

extern char **environ;

namespace tgm
{
Subprocess::Subprocess(const std::filesystem::path &directory, std::vector<std::string> command)
{
  // Not every posix_spawn can change the directory. The shell takes all words as they are.
  command.insert(command.begin(), {"/bin/sh", "-c", R"(cd -P "$0" && exec "$@")",
                                   std::filesystem::absolute(directory).string()});
  std::vector<char *> words(command.size() + 1, nullptr);
  for (std::size_t k = 0; k < command.size(); ++k)
    words[k] = command[k].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  if (posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ) != 0)
    child = 0;
  posix_spawn_file_actions_destroy(&actions);
}

int Subprocess::wait()
{
  const pid_t waited = std::exchange(child, 0);
  if (waited == 0)
    return -1;
  int status = 0;
  while (waitpid(waited, &status, 0) < 0)
    if (errno != EINTR)
      return -1;
  if (!WIFEXITED(status))
    return -1;
  constexpr int not_executable = 126;
  return WEXITSTATUS(status) == not_executable ? not_found : WEXITSTATUS(status);
}
} // namespace tgm
