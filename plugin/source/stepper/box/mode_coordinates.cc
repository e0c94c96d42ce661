#include "stepper/box/mode_coordinates.h"

#include "green/companion.h"

namespace tgm::stepper
{
namespace
{
// The spectra are those of the lattice's classes, and each mode has a block that couples them.
class ClassCoordinates : public ModeCoordinates
{
public:
  // complete(mode, forces) is given [0 | I], and makes it the highest derivatives' rows of [A | B].
  ClassCoordinates(Lattice &lattice, unsigned order, bool takes_loads,
                   const std::function<void(const Companion &, std::size_t, Complex *)> &complete)
    : lattice(lattice), n_orders(order), takes_loads(takes_loads)
  {
    const unsigned b = lattice.n_classes();
    const Companion form(std::vector<unsigned>(b, order));
    system->size = form.size();
    system->n_inputs = b;
    system->block_of_mode.resize(lattice.n_modes());
    std::iota(system->block_of_mode.begin(), system->block_of_mode.end(), 0U);
    system->entries.assign(system->n_modes() * system->block_length(), 0.);
    std::vector<Complex> forces;
    for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
    {
      forces.assign(std::size_t(b) * (system->size + b), 0.);
      for (unsigned c = 0; c < b; ++c)
        forces[(system->size + c) * b + c] = 1;
      complete(form, mode, forces.data());
      form.fill_block(forces, &system->entries[mode * system->block_length()]);
    }
  }

  void to_modes(const Entries &values, unsigned order, Spectra &state) override
  {
    lattice.to_modes(values, &state[order], n_orders);
  }

  void from_modes(const Spectra &state, unsigned order, Entries &values) override
  {
    lattice.from_modes(&state[order], values, n_orders);
  }

  void source_to_modes(Entries source, Spectra &inputs) override
  {
    if (takes_loads)
      lattice.complete_load(source);
    lattice.to_modes(source, inputs.data());
  }

private:
  Lattice &lattice;
  unsigned n_orders;
  bool takes_loads;
};
} // namespace

std::unique_ptr<ModeCoordinates> ModeCoordinates::of(Lattice &lattice,
                                                     const BlockOperator &jacobian)
{
  return std::make_unique<ClassCoordinates>(
    lattice, 1, false,
    [&](const Companion &form, std::size_t mode, Complex *forces)
    { std::copy_n(jacobian.block(mode), form.size() * form.size(), forces); });
}

std::unique_ptr<ModeCoordinates> ModeCoordinates::of(Lattice &lattice, const MatrixBlocks &blocks,
                                                     const Communicator &ranks)
{
  if (auto simple = diagonalised(lattice, blocks, ranks))
    return simple;
  const auto order = static_cast<unsigned>(blocks.size() - 1);
  const unsigned b = lattice.n_classes();
  bool singular = false;
  std::vector<Complex> leading;
  auto coordinates = std::make_unique<ClassCoordinates>(
    lattice, order, true,
    [&](const Companion &form, std::size_t mode, Complex *forces)
    {
      for (unsigned n = 0; n < order; ++n)
        for (unsigned c = 0; blocks[n] && c < b; ++c)
          std::transform(blocks[n]->block(mode) + c * b, blocks[n]->block(mode) + (c + 1) * b,
                         forces + form.component(c, n) * b, std::negate());
      leading.assign(blocks[order]->block(mode), blocks[order]->block(mode) + b * b);
      singular = singular || !solve(b, (order + 1) * b, leading.data(), forces) ||
                 column_norm(b, forces + order * b * b) * blocks[order]->uncertainty() > 1;
    });
  if (ranks.any(singular))
    throw Unsuitable("The matrix of the highest time derivative is singular, or nearly so.");
  return coordinates;
}

// B s is zero but for the rate of the last time derivative.
void ModeCoordinates::solve_leading(Entries &load)
{
  Spectra inputs(system->n_inputs);
  source_to_modes(load, inputs);
  Spectra rates(system->size, Spectrum(system->n_modes(), 0.));
  for (std::size_t mode = 0; mode < system->n_modes(); ++mode)
    for (unsigned input = 0; input < system->n_inputs; ++input)
      for (unsigned row = 0; row < system->size; ++row)
        rates[row][mode] += times(system->block(mode)[(system->size + input) * system->size + row],
                                  inputs[input][mode]);
  from_modes(rates, system->size / system->n_inputs - 1, load);
}
} // namespace tgm::stepper
