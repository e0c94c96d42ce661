#pragma once

#include "case/choices.h"

// Every key, with its default and its meaning.
namespace tgm
{
// The keys that several files name, apart from the ones in `part`.
constexpr const char *libraries_key = "Additional shared libraries";
constexpr const char *constants_key = "Constants";
constexpr const char *definitions_key = "Definitions";
constexpr const char *data_key = "Data";
constexpr const char *sources_key = "Equation/Additional sources";
constexpr const char *probes_key = "Output/Probes";
constexpr const char *observers_key = "Output/Additional observers";
constexpr const char *exact_solution_key = "Equation/Exact solution";
constexpr const char *directory_key = "Output/Directory";
constexpr const char *wall_time_key = "Checkpoint/Wall time";
constexpr const char *resume_key = "Checkpoint/Resume";
constexpr const char *paths_key = "Noise/Paths";
constexpr const char *sweep_key = "Sweep/Constants";

// Of snapshots.
enum class Format
{
  csv,
  hdf5,
  vti,
  vtu
};

// Throws an InputError that lists the choices.
Format parse_format(const std::string &name);

// Their order is that of the manual, and for Time stepping part of the checkpoints' format.
void declare_keys(Parameters &parameters, const Choices &choices);

bool has_automatic_step(const Parameters &parameters);
bool asks_for_comparison(const Parameters &parameters);

// Whether no key is set that bears on the steps.
bool leaves_steps_open(const Parameters &parameters);

// Whether there is noise, or an assignment after each step.
bool needs_fixed_steps(const Parameters &parameters);

// With the tolerance that a run takes, or else its step, if the user left them open. A file that
// sets all these keys gives the same run.
Parameters with_steps_spelled_out(Parameters parameters);
} // namespace tgm
