#include "record/observers.h"

#include "record/columns.h"

namespace tgm
{
namespace
{
class PluginObserver : public Observer
{
public:
  PluginObserver(std::vector<plugin::Observer> observers, const Simulation &simulation)
    : observers(std::move(observers)), ranks(simulation.run.communicator),
      slab(simulation.problem.grid, ranks)
  {
  }

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    const std::vector<std::string> names = part_names(snapshot.columns);
    std::vector<double> values(slab.size());
    for (std::size_t part = 0; part < names.size(); ++part)
    {
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = part_value(snapshot.columns, part, k);
      for (const plugin::Observer &observer : observers)
        ranks.together(
          [&] {
            observer({snapshot.time, names[part], slab.grid, values, slab.first_point()});
          });
    }
    return {};
  }

private:
  std::vector<plugin::Observer> observers;
  Communicator ranks;
  Slab slab;
};
} // namespace

std::unique_ptr<Observer> make_plugin_observer(const Simulation &simulation)
{
  std::vector<plugin::Observer> observers = simulation.choices.observers.make_listed(
    observers_key, simulation.parameters, simulation.scope);
  if (observers.empty())
    return nullptr;
  return std::make_unique<PluginObserver>(std::move(observers), simulation);
}
} // namespace tgm
