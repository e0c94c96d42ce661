#pragma once

#include <filesystem>
#include <string>

// What the writer and the reader of checkpoints agree on. docs/checkpoints.md describes the format.
namespace tgm::checkpoint_format
{
// A checkpoint has the first version unless it needs a history file.
constexpr int standalone_version = 1;
constexpr int version_with_history = 2;

// The state at the grid's points, one dataset per component.
inline std::string state_dataset(unsigned component)
{
  return "state/" + std::to_string(component);
}

// On a mesh, 8 bytes for each cell, in the order in which the values have them.
constexpr const char *cells_dataset = "cells";
// Each rank's state as the integrator holds it: arrays, each after its length in 8 bytes.
constexpr const char *internals_dataset = "internals";
// Each rank's FFTW wisdom.
constexpr const char *plans_dataset = "plans";
constexpr const char *record_dataset = "record";
// In a history: the entries of the record's list, with commas between them.
constexpr const char *snapshots_text = "snapshots";

constexpr const char *observers_group = "observers/";

inline std::string observer_dataset(const std::string &name)
{
  return observers_group + name;
}

// Real values on the grid, which an observer has gathered.
inline std::string gathered_dataset(const std::string &name, std::size_t index)
{
  return "gathered/" + name + "-" + std::to_string(index);
}

inline std::filesystem::path path_in(const std::filesystem::path &directory)
{
  return directory / "checkpoint.h5";
}

inline std::filesystem::path history_of(std::filesystem::path checkpoint)
{
  return checkpoint.replace_extension(".history");
}
} // namespace tgm::checkpoint_format
