#pragma once

namespace tgm
{
// What the environment tells of the launcher that started this process.
struct Launcher
{
  bool started_several = false; // tasks
  bool offers_mpi = false;      // to more than one task
  bool is_first_task = true;
};

// With TGM_MPI=off there is no launcher, and with TGM_MPI=on it offers MPI. Throws InputError for
// any other value.
Launcher find_launcher();
} // namespace tgm
