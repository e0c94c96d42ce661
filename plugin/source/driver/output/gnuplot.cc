#include "driver/output/gnuplot.h"

#include "driver/output/output.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <iostream>

namespace tgm
{
std::string gnuplot_string(const std::string &text)
{
  std::string quoted = "'";
  for (const char c : text)
    if (c == '\'')
      quoted += "\u2019";
    else
      quoted += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  return quoted + "'";
}

void draw(const std::filesystem::path &directory, const std::string &name,
          const std::string &commands, unsigned width, unsigned height)
{
  std::string script = name + ".gp";
  write_text_file(directory / script,
                  "set encoding utf8\nset terminal pngcairo noenhanced font 'sans,11' size " +
                    std::to_string(width) + "," + std::to_string(height) + "\nset output '" + name +
                    ".png'\n" + commands);
  static bool missing = false;
  if (missing)
    return;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string program = "gnuplot";
  std::string no_startup_files = "-d";
  const std::array<char *, 4> arguments = {program.data(), no_startup_files.data(), script.data(),
                                           nullptr};
  pid_t child = 0;
  missing =
    posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ) != 0;
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (missing)
    std::cerr << "Notice: gnuplot was not found, so the plot scripts are written but not drawn.\n";
  else if (waitpid(child, &status, 0) < 0 || status != 0)
  {
    std::error_code ignored;
    std::filesystem::remove(directory / (name + ".png"), ignored);
    std::cerr << "Notice: gnuplot could not draw " << (directory / script).string() << ".\n";
  }
}
} // namespace tgm
