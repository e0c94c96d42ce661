#pragma once

// Not part of TGM's interface: deal.II's vectors as arrays of their locally owned entries.

#include <tgm/detail/dealii_versions.h>
#include <tgm/detail/engine.h>
#include <tgm/exceptions.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/block_vector_base.h>

#ifdef DEAL_II_WITH_MPI
#include <tgm/detail/mpi_transport.h>
#endif

#include <algorithm>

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
void to_entries(const VectorType &vector, Entries &values)
{
  values.clear();
  for_each_block(vector,
                 [&](const auto &block)
                 {
                   if constexpr (is_wrapper<std::decay_t<decltype(block)>>)
                   {
                     const auto indices = owned_indices(block);
                     values.resize(values.size() + indices.size());
                     read_entries(block, indices, values.data() + values.size() - indices.size());
                   }
                   else
                     values.insert(values.end(), block.begin(), block.end());
                 });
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

// The vector must own as many entries as there are values.
template <typename VectorType>
void from_entries(const Entries &values, VectorType &vector, bool with_ghost_values)
{
  const double *next = values.data();
  for_each_block(vector,
                 [&](auto &block)
                 {
                   using Block = std::decay_t<decltype(block)>;
                   if constexpr (is_wrapper<Block>)
                   {
                     if (with_ghost_values)
                       throw InputError("tgm::Stepper cannot write to a Trilinos or PETSc vector "
                                        "with ghost entries. Give it one without.");
                     const auto indices = owned_indices(block);
                     block.set(indices, Entries(next, next + indices.size()));
                     block.compress(dealii::VectorOperation::insert);
                   }
                   else
                     std::copy_n(next, block.end() - block.begin(), block.begin());
                   next += block.locally_owned_size();
                   if constexpr (is_partitioned<Block>)
                   {
                     block.zero_out_ghost_values();
                     if (with_ghost_values)
                       block.update_ghost_values();
                   }
                 });
}

template <typename VectorType>
Layout describe_layout(const VectorType &vector)
{
  Layout layout;
  for_each_block(vector,
                 [&](const auto &block)
                 {
                   for (const Index index : owned_indices(block))
                     layout.owned.push_back(layout.size + index);
                   layout.size += block.size();
#ifdef DEAL_II_WITH_MPI
                   using Block = std::decay_t<decltype(block)>;
                   if constexpr (is_partitioned<Block> || is_wrapper<Block>)
                     if (dealii::Utilities::MPI::job_supports_mpi())
                       layout.transport =
                         std::make_shared<MpiTransport>(block.get_mpi_communicator());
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
