#pragma once

#include "cli/command_line.h"

// Ranks with different input would merge into one wrong run. These are collective, and throw
// InputError.
namespace tgm
{
void require_same_options(const CommandLine &line, const Communicator &ranks);

// A file counts by its contents, since machines may mount it in different places.
void require_same_input(const Parameters &parameters, const Communicator &ranks);
} // namespace tgm
