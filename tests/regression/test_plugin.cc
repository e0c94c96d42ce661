#include <tgm/plugin.h>

#include <cmath>
#include <iostream>

#if defined(PLUGIN_OUTDATED)
extern "C" int tgm_plugin_version()
{
  return 0;
}
extern "C" void tgm_register_plugin(tgm::plugin::Registry & /*registry*/) {}
#else
using namespace tgm::plugin;

void defined_nowhere();

namespace
{
tgm::Operator make_decay(const Settings &settings)
{
  const double rate = settings.number("Equation/Decay/Rate");
  if (rate < 0)
    settings.refuse("Equation/Decay/Rate", "No growth, please.");
  return tgm::Operator::isotropic(1, [rate](double /*k_squared*/) { return rate; });
}

Source make_ramp(const Settings & /*settings*/)
{
  return [](const tgm::Point &point, double t) { return t * std::cos(point[0]); };
}

// Fails on the rank that owns the largest y.
Source make_fragile(const Settings & /*settings*/)
{
  return [](const tgm::Point &point, double t)
  {
    if (t > 0.1 && point[1] > 5.8)
      throw std::out_of_range("The point is out of range.");
    return 0.;
  };
}

Integrator make_euler(const Settings & /*settings*/)
{
  return [](const Rate &rate, double t, double dt, State &y)
  {
    State slope;
    rate(t, y, slope);
    for (std::size_t k = 0; k < y.size(); ++k)
      y[k] += dt * slope[k];
  };
}

Observer make_first_value(const Settings & /*settings*/)
{
  return [](const Column &column) {
    std::cout << "first " << column.name << ' ' << column.time << ' ' << column.values[0] << '\n';
  };
}
} // namespace

TGM_PLUGIN(registry)
{
#if defined(PLUGIN_UNRESOLVED)
  defined_nowhere();
#elif defined(PLUGIN_DUPLICATE)
  registry.add_operator({"Wave", "A name that is taken."}, make_decay);
#endif
  registry.add_operator({"decay", "u_t + r u = S.", {{"Equation/Decay/Rate", "1", "The rate r."}}},
                        make_decay);
  registry.add_source({"ramp", "t cos(x)"}, make_ramp);
  registry.add_source({"fragile", "Throws."}, make_fragile);
  registry.add_integrator({"euler", "Forward Euler."}, make_euler);
  registry.add_integrator({"it's `touch c` @d \"e\"", "A name to quote."}, make_euler);
  registry.add_observer({"first value", "Prints the first point's value."}, make_first_value);
}
#endif
