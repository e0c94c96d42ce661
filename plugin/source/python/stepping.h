#pragma once

#include "api/evolution.h"
#include "python/interpreter.h"

#include <mutex>
#include <thread>

namespace tgm
{
// A case that Python advances step by step. Threads take turns with it.
class PythonSolver
{
public:
  explicit PythonSolver(const py::tuple &description);

  double step(double size);
  double time();
  bool has_stopped();
  py::array values(const std::string &name);
  void set_values(const std::string &name, const py::array &values);
  std::vector<std::string> warnings();
  std::map<std::string, double> estimated_errors();

  py::dict coordinates() const { return coordinates_of(evolution->problem().grid); }
  py::list take_messages() { return host.take_messages(); }

private:
  void in_turn(const std::function<void()> &work);
  unsigned component_of(const std::string &name) const;

  Interpreter host;
  Input asked;
  std::optional<Evolution> evolution;
  std::mutex mutex;
  std::atomic<std::thread::id> user;
};
} // namespace tgm
