// A plugin for the tgm driver. It adds the choice `Operator = fractional diffusion`:
//
//   u_t + c (-lap)^(alpha/2) u = S.
//
// In a Fourier mode the operator is the number c |k|^alpha, and that is all the driver needs to
// know. Sources, comparisons and output then work as they do for the built-in equations.

#include <tgm/plugin.h>

#include <cmath>

namespace
{
const char *const order_key = "Equation/Fractional diffusion/Order";

tgm::Operator make_operator(const tgm::plugin::Settings &settings)
{
  // A plugin can read the driver's keys as well as its own.
  const double c = settings.number("Equation/Coefficient");
  const double alpha = settings.number(order_key);
  if (alpha <= 0)
    settings.refuse(order_key, "The order must be above 0.");
  return tgm::Operator::isotropic(1, [=](double k_squared)
                                  { return c * std::pow(k_squared, alpha / 2); });
}
} // namespace

// The driver calls this when it loads the library, before it reads the rest of the file.
TGM_PLUGIN(registry)
{
  registry.add_operator({"fractional diffusion",
                         "u_t + c (-lap)^(alpha/2) u = S.",
                         {{order_key, "1", "The exponent alpha. 2 is ordinary diffusion."}}},
                        make_operator);
}
