#pragma once

// Not part of TGM's interface: deal.II's vectors as arrays of their locally owned entries.

#include <tgm/detail/dealii_versions.h>
#include <tgm/detail/engine.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/block_vector_base.h>
#include <deal.II/lac/la_parallel_vector.h>

#ifdef DEAL_II_WITH_MPI
#include <tgm/detail/mpi_transport.h>
#endif

#include <algorithm>
#include <utility>

namespace tgm::detail
{
template <typename VectorType>
constexpr bool is_block_vector = dealii::IsBlockVector<VectorType>::value;

// LinearAlgebra::distributed::Vector
template <typename VectorType, typename = void>
constexpr bool is_partitioned = false;
template <typename VectorType>
constexpr bool is_partitioned<VectorType, std::void_t<decltype(&VectorType::get_partitioner)>> =
  true;

// One of those whose entries the host cannot reach. They pass through a HostVector.
template <typename VectorType, typename = void>
constexpr bool is_on_device = false;
template <typename VectorType>
constexpr bool is_on_device<
  VectorType,
  std::enable_if_t<is_partitioned<VectorType>, std::void_t<typename VectorType::memory_space>>> =
  !std::is_same_v<typename VectorType::memory_space, dealii::MemorySpace::Host>;

template <typename VectorType>
using HostVector = dealii::LinearAlgebra::distributed::Vector<typename VectorType::value_type>;

// The wrappers of Trilinos and PETSc.
template <typename VectorType, typename = void>
constexpr bool is_wrapper = false;
template <typename VectorType>
constexpr bool is_wrapper<VectorType, std::void_t<decltype(&VectorType::local_range)>> =
  !is_partitioned<VectorType>;

// Calls visit(block) for each block, or for the vector itself.
template <typename VectorType, typename Visit>
void for_each_block(VectorType &vector, const Visit &visit)
{
  if constexpr (is_block_vector<std::remove_const_t<VectorType>>)
    for (unsigned b = 0; b < vector.n_blocks(); ++b)
      visit(vector.block(b));
  else
    visit(vector);
}

template <typename VectorType>
std::vector<dealii::types::global_dof_index> owned_indices(const VectorType &vector)
{
  const dealii::IndexSet owned = vector.locally_owned_elements();
  std::vector<dealii::types::global_dof_index> indices;
  indices.reserve(owned.n_elements());
  for (const auto index : owned)
    indices.push_back(index);
  return indices;
}

template <typename VectorType>
constexpr std::size_t doubles_per_entry = is_complex<typename VectorType::value_type> ? 2 : 1;

template <typename VectorType>
void to_entries(const VectorType &vector, Entries &values)
{
  std::size_t size = 0;
  for_each_block(
    vector,
    [&](const auto &block)
    {
      const auto room_for = [&](std::size_t n)
      {
        const std::size_t first = std::exchange(size, size + n * doubles_per_entry<VectorType>);
        values.resize(std::max(values.size(), size));
        return reinterpret_cast<typename VectorType::value_type *>(values.data() + first);
      };
      if constexpr (is_wrapper<std::decay_t<decltype(block)>>)
      {
        const auto indices = owned_indices(block);
        read_entries(block, indices, room_for(indices.size()));
      }
      else if constexpr (is_on_device<std::decay_t<decltype(block)>>)
      {
        HostVector<VectorType> host(block.get_partitioner());
        copy_between_memories(block, host);
        std::copy(host.begin(), host.end(), room_for(host.locally_owned_size()));
      }
      else
        std::copy(block.begin(), block.end(), room_for(block.end() - block.begin()));
    });
  values.resize(size);
}

template <typename VectorType>
bool has_ghost_values(const VectorType &vector)
{
  bool found = false;
  for_each_block(vector,
                 [&](const auto &block)
                 {
                   using Block = std::decay_t<decltype(block)>;
                   if constexpr (is_partitioned<Block> || is_wrapper<Block>)
                     found = found || block.has_ghost_elements();
                 });
  return found;
}

// A Trilinos or PETSc vector with ghost entries can only be assigned to. This gives one without.
template <typename VectorType>
std::optional<VectorType> writable_copy(const VectorType &vector)
{
  std::optional<VectorType> copy;
  bool has_wrappers = false;
  for_each_block(vector, [&](const auto &block)
                 { has_wrappers = is_wrapper<std::decay_t<decltype(block)>>; });
  if (has_wrappers && has_ghost_values(vector))
    for_each_block(copy.emplace(vector),
                   [&]([[maybe_unused]] auto &block)
                   {
                     if constexpr (is_wrapper<std::decay_t<decltype(block)>>)
                       block.reinit(dealii::IndexSet(block.locally_owned_elements()),
                                    MPI_Comm(block.get_mpi_communicator()));
                   });
  return copy;
}

// The vector must own as many entries as there are values.
template <typename VectorType>
void from_entries(const Entries &values, VectorType &vector, bool with_ghost_values)
{
  using Number = typename VectorType::value_type;
  const auto *next = reinterpret_cast<const Number *>(values.data());
  for_each_block(vector,
                 [&](auto &block)
                 {
                   using Block = std::decay_t<decltype(block)>;
                   if constexpr (is_wrapper<Block>)
                   {
                     const auto indices = owned_indices(block);
                     std::optional<Block> copy = writable_copy(block);
                     Block &target = copy ? *copy : block;
                     target.set(indices, std::vector<Number>(next, next + indices.size()));
                     target.compress(dealii::VectorOperation::insert);
                     if (copy)
                       block = *copy;
                     next += indices.size();
                   }
                   else if constexpr (is_on_device<Block>)
                   {
                     HostVector<VectorType> host(block.get_partitioner());
                     std::copy_n(next, host.locally_owned_size(), host.begin());
                     block.zero_out_ghost_values();
                     copy_between_memories(host, block);
                     next += host.locally_owned_size();
                   }
                   else
                   {
                     std::copy_n(next, block.end() - block.begin(), block.begin());
                     next += block.end() - block.begin();
                   }
                   if constexpr (is_partitioned<Block>)
                   {
                     block.zero_out_ghost_values();
                     if (with_ghost_values)
                       block.update_ghost_values();
                   }
                 });
}

// Each vector gets ghost values if its model has them.
template <typename VectorType>
void from_state(const State &state, const VectorType *models, VectorType *vectors)
{
  for (std::size_t k = 0; k < state.size(); ++k)
    from_entries(state[k], vectors[k], has_ghost_values(models[k]));
}

template <typename VectorType>
Layout describe_layout(const VectorType &vector)
{
  Layout layout;
  for_each_block(
    vector,
    [&](const auto &block)
    {
      for (const Index index : owned_indices(block))
        for (std::size_t part = 0; part < doubles_per_entry<VectorType>; ++part)
          layout.owned.push_back(layout.size + doubles_per_entry<VectorType> * index + part);
      layout.size += doubles_per_entry<VectorType> * block.size();
#ifdef DEAL_II_WITH_MPI
      using Block = std::decay_t<decltype(block)>;
      if constexpr (is_partitioned<Block> || is_wrapper<Block>)
        if (dealii::Utilities::MPI::job_supports_mpi())
          layout.transport = std::make_shared<MpiTransport>(block.get_mpi_communicator());
#endif
    });
  to_entries(vector, layout.values);
  return layout;
}

// Holds values in a vector like the application's own: the same blocks, partitioner and ghost
// state.
template <typename VectorType>
class Argument
{
public:
  explicit Argument(const VectorType &layout) : vector(layout), ghosted(has_ghost_values(layout)) {}

  const VectorType &operator()(const Entries &values)
  {
    from_entries(values, vector, ghosted);
    return vector;
  }

private:
  VectorType vector;
  bool ghosted;
};
} // namespace tgm::detail
