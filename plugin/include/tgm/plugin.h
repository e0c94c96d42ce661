#pragma once

/// @file
/// What a shared library can add to the driver.

#include <tgm/exceptions.h>
#include <tgm/grid.h>
#include <tgm/operator.h>

#include <complex>
#include <functional>
#include <string>
#include <vector>

namespace tgm::detail
{
// The driver refuses a library that was compiled against another number.
constexpr int plugin_interface_version = 1;
} // namespace tgm::detail

/// What a shared library can add to the `tgm` driver. It needs only `TGM::core`.
namespace tgm::plugin
{
/// A key of the plugin's own.
struct Parameter
{
  std::string key;           ///< With its subsections, as in `Equation/My operator/Order`.
  std::string default_value; ///< Its text where the file does not set it.
  std::string documentation; ///< Its meaning, in a sentence.
};

/// How a choice appears in parameter files and in `tgm --print-parameters`.
struct Description
{
  std::string name;                       ///< The value that selects it.
  std::string documentation;              ///< What it does, in a sentence.
  std::vector<Parameter> parameters = {}; ///< The keys that it adds.
};

/**
 * The values of all keys, the driver's too. An unknown key throws InputError. It is valid only
 * during the call that receives it, and only the driver derives from it.
 */
class Settings
{
public:
  /// The value as it was written.
  virtual std::string text(const std::string &key) const = 0;

  /// The value as an expression, which may use the file's constants.
  virtual double number(const std::string &key) const = 0;

  /// Throws an InputError that names the file, the line, the key and @p cause.
  [[noreturn]] virtual void refuse(const std::string &key, const std::string &cause) const = 0;

protected:
  /// The driver owns it.
  ~Settings() = default;
};

/// A term of the first row's source, at a point and a time.
using Source = std::function<double(const Point &point, double t)>;

/// The Fourier coefficients of the fields and of their lower time derivatives. Under MPI it is this
/// rank's share, and all ranks must call Rate equally often.
using State = std::vector<std::complex<double>>;

/// Writes the time derivative of a state.
using Rate = std::function<void(double t, const State &y, State &dy_dt)>;

/// Advances y from t by dt. It is also called on copies, for output between steps, so it must not
/// remember earlier calls.
using Integrator = std::function<void(const Rate &rate, double t, double dt, State &y)>;

/// One column of a snapshot, as in the CSV output. It lasts until the observer returns.
struct Column
{
  /// The snapshot's time.
  double time;
  /// Such as `u`, `dt_u` or `psi_re`.
  const std::string &name;
  /// The whole grid.
  const Grid &grid;
  /// `values[i]` is at `grid.point(first_point + i)`. Under MPI, each rank is shown its own points.
  const std::vector<double> &values;
  /// 0, unless the grid is split among ranks.
  std::size_t first_point;
};

/// Called for each column of each snapshot.
using Observer = std::function<void(const Column &column)>;

/// Takes a library's choices. A name or key that is taken throws InputError. Only the driver
/// derives from it.
class Registry
{
public:
  /// Makes a choice. It is called, perhaps more than once, if a run selects that choice.
  template <typename Product>
  using Factory = std::function<Product(const Settings &)>;

  /// For `Equation/Operator`.
  virtual void add_operator(const Description &description, const Factory<Operator> &make) = 0;
  /// For `Equation/Additional sources`.
  virtual void add_source(const Description &description, const Factory<Source> &make) = 0;
  /// For `Time stepping/Integrator` and `Comparison/Integrators`.
  virtual void add_integrator(const Description &description, const Factory<Integrator> &make) = 0;
  /// For `Output/Additional observers`.
  virtual void add_observer(const Description &description, const Factory<Observer> &make) = 0;

protected:
  /// The driver owns it.
  ~Registry() = default;
};
} // namespace tgm::plugin

/// Opens the library's one entry point: `TGM_PLUGIN(registry) { registry.add_operator(...); }`
#define TGM_PLUGIN(name)                                                                           \
  extern "C" [[gnu::visibility("default")]] int tgm_plugin_version()                               \
  {                                                                                                \
    return tgm::detail::plugin_interface_version;                                                  \
  }                                                                                                \
  extern "C" [[gnu::visibility("default")]] void tgm_register_plugin(                              \
    tgm::plugin::Registry &name) /* NOLINT(bugprone-macro-parentheses) */
