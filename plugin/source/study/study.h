#pragma once

#include "record/options.h"
#include "run/task.h"

namespace tgm
{
// A sweep, an ensemble or one run, as the keys say. The input, the host and any memory must outlive
// it.
std::unique_ptr<Task> make_task(const Input &asked, Host &host,
                                const Destination &destination = {});

// These are for make_task().
std::unique_ptr<Task> make_sweep(const Input &asked, Host &host, const Destination &destination);
std::unique_ptr<Task> make_ensemble(const Input &asked, std::size_t n_paths, Host &host,
                                    const Destination &destination);

// Throws InputError.
std::size_t count_paths(const Parameters &parameters);
} // namespace tgm
