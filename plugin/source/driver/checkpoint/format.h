#pragma once

#include <filesystem>
#include <string>

// What the writer and the reader of checkpoints agree on. docs/checkpoints.md describes the format.
namespace tgm::checkpoint_format
{
constexpr int version = 1;

// The state at the grid's points, one dataset per component.
inline std::string state_dataset(unsigned component)
{
  return "state/" + std::to_string(component);
}

// Each rank's state as the integrator holds it: arrays, each after its length in 8 bytes.
constexpr const char *internals_dataset = "internals";
constexpr const char *record_dataset = "record";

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
} // namespace tgm::checkpoint_format
