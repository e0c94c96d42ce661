#include "legendre/side_modes.h"

#include "legendre/line_factors.h"
#include "legendre/term_matrices.h"

namespace tgm::legendre
{
namespace
{
bool is_diagonal(const LineSystem &system)
{
  return system.cells.size() == 1 && system.cells[0].size == 1;
}

constexpr Slots of_one_field{1};
} // namespace

SideModes::SideModes(SideAxis given, const Space &space) : side(std::move(given))
{
  for (const LineEquation &kind : side.kinds)
  {
    const TermMatrices matrices(kind, space.grid(), space.communicator);
    const LineFactors factors(kind, space, {}, {});
    condition_phases.emplace_back(factors.equation_phases.begin() + 1,
                                  factors.equation_phases.end());
    systems.push_back(make_line_system(kind, matrices, factors.values.data(), false));
    if (!is_diagonal(systems.back()))
      systems.back() = make_line_system(kind, matrices, factors.values.data(), true);
    if (!is_diagonal(systems.back()))
      throw ProblemError(
        part::basis,
        std::string("Several Legendre axes need the eigenvectors of the operator along ") +
          "xyz"[side.axis] +
          ", which would lose too many digits, as those of a strong drift do. Keep one Legendre "
          "axis, or move the drift to Source.");
  }
}

Complex SideModes::rate(unsigned field, std::size_t index) const
{
  const std::vector<Complex> &rates = system_of(field).cells[0].entries;
  // The constant between insulating walls must leave a line exactly singular.
  constexpr double rounding = 1e-8;
  const Complex rate = rates[std::min(index, rates.size() - 1)];
  return std::abs(rate) > rounding * system_of(field).slowest_rate ? rate : 0;
}

template <typename Source>
void SideModes::add(const Space &space, const Couplings &couplings, const Source &source,
                    Spectrum &sum) const
{
  sum.resize(space.n_entries(), 0.);
  std::vector<std::pair<std::size_t, std::size_t>> lines; // their first entries and strides
  space.for_each_bundle(side.axis,
                        [&](const ModeBundle &bundle)
                        {
                          for (std::size_t k = 0; k < bundle.width; ++k)
                            lines.emplace_back(bundle.first + k, bundle.stride);
                        });
  for (const Coupling &coupling : couplings)
    if (const Weighted given = source(coupling.from);
        given.spectrum != nullptr && !given.spectrum->empty())
      parallel_for(
        space.threads, lines.size(), 10 + coupling.in.size * coupling.out.size / 8,
        [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
        {
          for (std::size_t k = begin; k < end; ++k)
          {
            const auto [first, stride] = lines[k];
            coupling.add({&(*given.spectrum)[first], stride, given.factor}, {&sum[first], stride});
          }
        });
}

SideModes::Weighted SideModes::wall_value(unsigned field, unsigned slot, unsigned time_order,
                                          const Spectra &inputs) const
{
  const SideAxis::Share &share = side.fields[field];
  const unsigned condition = slot - of_one_field.input(0);
  const std::optional<unsigned> input = share.values[condition][time_order];
  return {input ? &inputs[*input] : nullptr, condition_phases[share.kind][condition]};
}

void SideModes::to_modes(const Space &space, unsigned field, Spectrum &spectrum) const
{
  if (spectrum.empty())
    return;
  const Spectrum given = std::exchange(spectrum, {});
  add(
    space, system_of(field).project,
    [&](unsigned /*slot*/) {
      return Weighted{&given, 1};
    },
    spectrum);
}

void SideModes::add_wall_source(const Space &space, unsigned field, const Spectra &inputs,
                                Spectrum &source) const
{
  const auto scaled_value = [&](unsigned slot)
  {
    Weighted value = wall_value(field, slot, 0, inputs);
    value.factor *= side.fields[field].scale;
    return value;
  };
  add(space, system_of(field).drive, scaled_value, source);
}

void SideModes::from_modes(const Space &space, unsigned field, unsigned time_order,
                           const Spectra &inputs, Spectrum &spectrum) const
{
  const Spectrum given = std::exchange(spectrum, {});
  add(
    space, system_of(field).expand,
    [&](unsigned /*slot*/) {
      return Weighted{&given, 1};
    },
    spectrum);
  add(
    space, system_of(field).feed,
    [&](unsigned slot) { return wall_value(field, slot, time_order, inputs); }, spectrum);
}
} // namespace tgm::legendre
