#pragma once

#include <tgm/exceptions.h>
#include <tgm/grid.h>
#include <tgm/operator.h>

#include <complex>
#include <vector>

/// What a shared library can add to the `tgm` driver. It needs only TGM::core.
namespace tgm::plugin
{
/// The driver refuses a library that was compiled against another number.
constexpr int interface_version = 1;

/// A key of the plugin's own, such as "Equation/My operator/Order".
struct Parameter
{
  std::string key;
  std::string default_value;
  std::string documentation;
};

/// How a choice appears in parameter files and in --print-parameters.
struct Description
{
  std::string name;
  std::string documentation;
  std::vector<Parameter> parameters = {};
};

/// The values of all keys, the driver's too. Valid only during the call that receives it.
class Settings
{
public:
  virtual ~Settings() = default;

  virtual std::string text(const std::string &key) const = 0;

  /// The value as an expression, which may use the file's constants.
  virtual double number(const std::string &key) const = 0;

  /// Throws an InputError that names the file, the line, the key and @p cause.
  [[noreturn]] virtual void refuse(const std::string &key, const std::string &cause) const = 0;
};

/// A term of the equation's first row.
using Source = std::function<double(const Point &point, double t)>;

/// The Fourier coefficients of the fields and of their lower time derivatives. Under MPI it is this
/// rank's share, and all ranks must call Rate equally often.
using State = std::vector<std::complex<double>>;

/// Writes the time derivative of a state.
using Rate = std::function<void(double t, const State &y, State &dy_dt)>;

/// Advances y from t by dt. It is also called on copies, for output between steps, so it must not
/// remember earlier calls.
using Integrator = std::function<void(const Rate &rate, double t, double dt, State &y)>;

/// Called at each snapshot for each column of the output, with its value at each grid point.
/// Under MPI, each rank is shown its own points, which start at grid.point(first_point).
using Observer = std::function<void(double t, const Grid &grid, const std::string &name,
                                    const std::vector<double> &values, std::size_t first_point)>;

/// Takes the functions that make each choice, which are called if a run selects it.
class Registry
{
public:
  template <typename Product>
  using Factory = std::function<Product(const Settings &)>;

  virtual ~Registry() = default;

  /// For `Equation/Operator`.
  virtual void add_operator(const Description &description, const Factory<Operator> &make) = 0;
  /// For `Equation/Additional sources`.
  virtual void add_source(const Description &description, const Factory<Source> &make) = 0;
  /// For `Time stepping/Integrator` and `Comparison/Integrators`.
  virtual void add_integrator(const Description &description, const Factory<Integrator> &make) = 0;
  /// For `Output/Additional observers`.
  virtual void add_observer(const Description &description, const Factory<Observer> &make) = 0;
};
} // namespace tgm::plugin

/// Opens the library's one entry point: `TGM_PLUGIN(registry) { registry.add_operator(...); }`
#define TGM_PLUGIN(name)                                                                           \
  extern "C" [[gnu::visibility("default")]] int tgm_plugin_version()                               \
  {                                                                                                \
    return tgm::plugin::interface_version;                                                         \
  }                                                                                                \
  extern "C" [[gnu::visibility("default")]] void tgm_register_plugin(                              \
    tgm::plugin::Registry &name) /* NOLINT(bugprone-macro-parentheses) */
