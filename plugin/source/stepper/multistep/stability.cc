#include "stepper/multistep/stability.h"

#include "base/array.h"
#include "krylov/resolvent_balance.h"

namespace tgm::stepper
{
namespace
{
// The formulas of orders 3 to 6 are stable within 86, 73, 52 and 18 degrees of the negative axis
// (Hairer and Wanner, section V.2). These angles leave a margin for what a sample has missed.
constexpr std::array<double, 4> safe_angles = {80, 65, 45, 15};
// All orders damp a rate whose product with tau is larger.
constexpr double fastest_rate = 10;
// A mode that is slower by this factor than 1 / tau, or than the fastest, is resolved.
constexpr double resolved_share = 0.02;
// Ritz values need about this accuracy of the solves.
constexpr double sample_reduction = 1e-4;

// The system's resolvent, with no more digits than a sample of its rates needs.
class RoughResolvent : public Resolvent
{
public:
  RoughResolvent(LinearSystem &system, StageSolver &solver) : system(system), solver(solver) {}

  void resolve(double tau, const Entries &y, const Entries &load, Entries &result) override
  {
    Entries b;
    system.multiply_leading(y, b);
    add_scaled(b, tau, load);
    result = solver.solve(tau, std::move(b), y,
                          [](double left, const Entries &) { return left <= sample_reduction; });
  }

  double shift() const override { return system.shift(); }
  const Components &components() const override { return system.components(); }
  Entries masses() const override { return system.masses(); }
  bool oscillates() const override { return system.oscillates(); }

private:
  LinearSystem &system;
  StageSolver &solver;
};
} // namespace

unsigned highest_stable_order(LinearSystem &system, StageSolver &solver)
{
  if (system.is_self_adjoint())
    return highest_order;
  RoughResolvent resolvent(system, solver);
  const std::vector<Complex> rates = sample_rates(resolvent, system.shift());
  double largest = 0;
  for (const Complex rate : rates)
    largest = std::max(largest, std::min(std::abs(rate), 1.));
  double widest = 0;
  for (const Complex rate : rates)
    if (std::abs(rate) > resolved_share * largest && std::abs(rate) < fastest_rate)
      widest = std::max(widest, std::atan(std::abs(rate.imag() / rate.real())) * 180 / pi);
  return 2 + std::count_if(safe_angles.begin(), safe_angles.end(),
                           [&](double angle) { return widest <= angle; });
}
} // namespace tgm::stepper
