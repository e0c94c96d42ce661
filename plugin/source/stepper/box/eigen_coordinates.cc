#include "green/companion.h"
#include "stepper/box/mode_coordinates.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace tgm::stepper
{
namespace
{
using Block = Eigen::Map<Eigen::MatrixXcd>;
using ConstBlock = Eigen::Map<const Eigen::MatrixXcd>;

// In each mode y = X z, where X* M X is the identity for the leading block M, and the other blocks
// become diagonal. One spectrum holds all z of a time derivative.
class EigenCoordinates : public ModeCoordinates
{
public:
  explicit EigenCoordinates(Lattice &lattice) : lattice(lattice), b(lattice.n_classes()), classes(b)
  {
  }

  // Returns whether all of this rank's modes suit.
  bool diagonalise(const MatrixBlocks &blocks)
  {
    const auto order = static_cast<unsigned>(blocks.size() - 1);
    const auto first = std::find_if(blocks.begin(), blocks.end(),
                                    [](const auto &block) { return block.has_value(); });
    const Companion form({order});
    system->size = order;
    system->n_inputs = 1;
    system->real = true;
    system->block_of_mode.resize(b * lattice.n_modes());
    std::iota(system->block_of_mode.begin(), system->block_of_mode.end(), 0U);
    system->entries.assign(system->n_modes() * system->block_length(), 0.);
    vectors.resize(b * system->n_modes());
    duals.resize(vectors.size());

    Eigen::LLT<Eigen::MatrixXcd> cholesky(b);
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(b);
    Eigen::MatrixXcd root(b, b);
    Eigen::MatrixXcd half(b, b);
    Eigen::MatrixXcd reduced(b, b);
    Eigen::MatrixXd values = Eigen::MatrixXd::Zero(b, order);
    std::vector<Complex> forces(order + 1, 1.);
    for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
    {
      const auto block = [&](const auto &matrix) { return ConstBlock(matrix->block(mode), b, b); };
      // It is held to the rounding that the blocks have.
      const auto is_hermitian = [&](const auto &matrix)
      {
        return (block(matrix) - block(matrix).adjoint()).squaredNorm() <=
               std::pow(matrix->uncertainty() / 4, 2);
      };
      if (!is_hermitian(blocks[order]) || !is_hermitian(*first) ||
          cholesky.compute(block(blocks[order])).info() != Eigen::Success)
        return false;
      root.setIdentity();
      for (Eigen::Index c = 0; c < b; ++c)
        cholesky.matrixU().solveInPlace(root.col(c));
      if (!(root.squaredNorm() * blocks[order]->uncertainty() < 1e-3))
        return false;
      half = block(*first).lazyProduct(root);
      solver.compute(reduced = root.adjoint().lazyProduct(half));
      Block x(&vectors[mode * b * b], b, b);
      x = root.lazyProduct(solver.eigenvectors());
      Block(&duals[mode * b * b], b, b) = block(blocks[order]).lazyProduct(x);

      for (unsigned n = 0; n < order; ++n)
        if (&blocks[n] == &*first)
          values.col(n) = solver.eigenvalues();
        else if (blocks[n])
        {
          reduced = x.adjoint().lazyProduct(half = block(blocks[n]).lazyProduct(x));
          values.col(n) = reduced.diagonal().real();
          reduced.diagonal().real().setZero();
          if (!(reduced.norm() <= blocks[n]->uncertainty() * root.squaredNorm() / 4))
            return false;
        }
      for (Eigen::Index c = 0; c < b; ++c)
      {
        for (unsigned n = 0; n < order; ++n)
          forces[n] = -values(c, n);
        form.fill_block(forces, &system->entries[(mode * b + c) * system->block_length()]);
      }
    }
    return true;
  }

  void to_modes(const Entries &values, unsigned order, Spectra &state) override
  {
    project(values, duals, state[order]);
  }

  void source_to_modes(Entries source, Spectra &inputs) override
  {
    lattice.complete_load(source);
    project(source, vectors, inputs[0]);
  }

  void from_modes(const Spectra &state, unsigned order, Entries &values) override
  {
    for (Spectrum &spectrum : classes)
      spectrum.assign(lattice.n_modes(), 0.);
    const Complex *entry = vectors.data();
    for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
      for (Eigen::Index column = 0; column < b; ++column)
        for (Spectrum &spectrum : classes)
          spectrum[mode] += times(*entry++, state[order][mode * b + column]);
    lattice.from_modes(classes.data(), values);
  }

private:
  // The adjoint of each mode's matrix, times the modes of the values.
  void project(const Entries &values, const Spectrum &matrices, Spectrum &result)
  {
    lattice.to_modes(values, classes.data());
    result.assign(system->n_modes(), 0.);
    const Complex *entry = matrices.data();
    for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
      for (Eigen::Index column = 0; column < b; ++column)
        for (const Spectrum &spectrum : classes)
          result[mode * b + column] += times(std::conj(*entry++), spectrum[mode]);
  }

  Lattice &lattice;
  Eigen::Index b;
  // X and M X
  Spectrum vectors, duals;
  Spectra classes;
};
} // namespace

std::unique_ptr<ModeCoordinates> diagonalised(Lattice &lattice, const MatrixBlocks &matrices,
                                              const Communicator &ranks)
{
  // Components may differ in their units, and then one's rounding would hide another's asymmetry.
  for (unsigned c = 0; c < lattice.n_classes(); ++c)
    if (lattice.component_of_class(c) > 0)
      return nullptr;
  auto coordinates = std::make_unique<EigenCoordinates>(lattice);
  return ranks.any(!coordinates->diagonalise(matrices)) ? nullptr : std::move(coordinates);
}
} // namespace tgm::stepper
