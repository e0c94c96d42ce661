#pragma once

// Not part of TGM's interface: notices that a DoFHandler is no longer what reinit() saw.

#include <tgm/detail/dealii_versions.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace tgm::detail
{
// The application may destroy or clear the handler, which is no change.
template <int dim, int spacedim>
class DofWatch
{
public:
  explicit DofWatch(const dealii::DoFHandler<dim, spacedim> &dofs) : dofs(dofs)
  {
    if (dofs.has_active_dofs())
    {
      cells = hash_of_cells();
      numbers = hash_of_numbers();
    }
    Subscription::begin(dofs, is_alive);
  }

  DofWatch(const DofWatch &) = delete;
  DofWatch &operator=(const DofWatch &) = delete;

  ~DofWatch()
  {
    if (is_alive)
      Subscription::end(dofs, is_alive);
  }

  // The numbers cannot be read on a mesh that has changed.
  bool has_changed() const
  {
    return is_alive && dofs.has_active_dofs() && dofs.get_triangulation().n_levels() > 0 &&
           (hash_of_cells() != cells || hash_of_numbers() != numbers);
  }

private:
  static std::uint64_t mixed(std::uint64_t hash, std::uint64_t number)
  {
    return (hash ^ number) * 0x100000001B3U;
  }

  std::uint64_t hash_of_cells() const
  {
    std::uint64_t hash = dofs.n_dofs();
    for (const auto &cell : dofs.get_triangulation().active_cell_iterators())
      hash = mixed(mixed(hash, cell->level()), cell->index());
    return hash;
  }

  // Of some hundreds of cells, so that a step does not feel it.
  std::uint64_t hash_of_numbers() const
  {
    const unsigned stride = 1 + dofs.get_triangulation().n_active_cells() / 256;
    std::uint64_t hash = 0;
    unsigned n_seen = 0;
    std::vector<dealii::types::global_dof_index> indices;
    for (const auto &cell : dofs.active_cell_iterators())
      if (n_seen++ % stride == 0 && cell->is_locally_owned())
      {
        indices.resize(cell->get_fe().n_dofs_per_cell());
        cell->get_dof_indices(indices);
        for (const auto index : indices)
          hash = mixed(hash, index);
      }
    return hash;
  }

  const dealii::DoFHandler<dim, spacedim> &dofs;
  std::atomic<bool> is_alive = true;
  std::uint64_t cells = 0, numbers = 0;
};
} // namespace tgm::detail
