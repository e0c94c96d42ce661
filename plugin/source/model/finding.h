#pragma once

#include <tgm/exceptions.h>

#include <array>
#include <string>
#include <vector>

namespace tgm
{
// A part of a problem or of its options, named by its key in a parameter file.
struct Part
{
  const char *key;
};

namespace part
{
constexpr Part threads{"Threads"};
constexpr Part points{"Grid/Points"};
constexpr Part basis{"Grid/Basis"};
constexpr Part boundary{"Grid/Boundary"};
constexpr Part layer_points{"Grid/Layer points"};
constexpr Part mesh_file{"Mesh/File"};
constexpr Part mesh_shape{"Mesh/Shape"};
constexpr Part mesh_arguments{"Mesh/Arguments"};
constexpr Part refinements{"Mesh/Refinements"};
constexpr Part degree{"Mesh/Degree"};
constexpr Part mesh_conditions{"Mesh/Conditions"};
constexpr Part linear_operator{"Equation/Operator"};
constexpr Part coefficient{"Equation/Coefficient"};
constexpr Part left_hand_side{"Equation/Left hand side"};
constexpr Part equations{"Equation/Equations"};
constexpr Part source{"Equation/Source"};
constexpr Part initial_values{"Equation/Initial values"};
// By the walls' numbers.
constexpr std::array<Part, 6> walls = {{{"Walls/Lower x"},
                                        {"Walls/Upper x"},
                                        {"Walls/Lower y"},
                                        {"Walls/Upper y"},
                                        {"Walls/Lower z"},
                                        {"Walls/Upper z"}}};
constexpr Part after_each_step{"Events/After each step"};
constexpr Part timed_events{"Events/At"};
constexpr Part stop_when{"Events/Stop when"};
constexpr Part seed{"Noise/Seed"};
constexpr Part calculus{"Noise/Calculus"};
constexpr Part integrator{"Time stepping/Integrator"};
constexpr Part start_time{"Time stepping/Start time"};
constexpr Part end_time{"Time stepping/End time"};
constexpr Part time_step{"Time stepping/Time step"};
constexpr Part tolerance{"Time stepping/Tolerance"};
constexpr Part absolute_tolerance{"Time stepping/Absolute tolerance"};
constexpr Part source_rule{"Time stepping/TGM/Source rule"};
constexpr Part nodes{"Time stepping/TGM/Nodes"};
constexpr Part nonlinear_scheme{"Time stepping/TGM/Nonlinear scheme"};
constexpr Part dealiasing{"Time stepping/TGM/Dealiasing"};
constexpr Part propagator_tolerance{"Time stepping/TGM/Propagator tolerance"};
constexpr Part error_estimates{"Output/Error estimates"};
} // namespace part

// Something wrong or doubtful, and the part at fault.
struct Finding
{
  Part part;
  std::string text;
  // Whether the problem is sound all the same, so that an estimate can tell if it matters.
  bool only_costs_accuracy = false;

  // For a reader who has no parameter file.
  std::string message() const
  {
    const std::string key = part.key;
    return key.substr(key.rfind('/') + 1) + ": " + text;
  }
};
using Findings = std::vector<Finding>;

class TGM_EXPORT ProblemError : public InputError, public Finding
{
public:
  ProblemError(Part part, const std::string &text)
    : InputError(Finding{part, text}.message()), Finding{part, text}
  {
  }
};

// Returns work(), whose InputError becomes a ProblemError of this part unless it is one.
template <typename Work>
auto blame(Part part, const Work &work)
try
{
  return work();
}
catch (const ProblemError &)
{
  throw;
}
catch (const InputError &error)
{
  throw ProblemError(part, error.what());
}
} // namespace tgm
