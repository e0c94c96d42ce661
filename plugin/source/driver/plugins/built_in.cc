#include "driver/input/values.h"
#include "driver/output/options.h"

// The choices that every driver has.
namespace tgm
{
namespace
{
auto with_coefficient(LinearOperator (*make)(const Expr &, const Scope &))
{
  return [make](const Parameters &parameters, const Scope &scope)
  {
    return parameters.parse("Equation/Coefficient", [&](const Text &text)
                            { return make(parse_expression(text, scope), scope); });
  };
}

LinearOperator general_operator(const Parameters &parameters, const Scope &scope)
{
  return parameters.parse("Equation/Left hand side",
                          [&](const Text &text) { return parse_operator(text, scope); });
}

const Operators::Registration
  wave({"wave", "`dt(u,2)/c^2 - lap(u) = S`.", {}, with_coefficient(wave_operator)});

const Operators::Registration
  diffusion({"diffusion",
             "`dt(u) - c*lap(u) = S`, or u_t − ∇·(c∇u) = S if c varies.",
             {},
             with_coefficient(diffusion_operator)});

const Operators::Registration general({"general",
                                       "as written in `Left hand side`.",
                                       {{"Equation/Left hand side", "",
                                         "For the operator `general`. Linear in the fields, with "
                                         "coefficients that may vary in space; one "
                                         "row per field, `;` between rows."}},
                                       general_operator});

std::vector<Expr> read_source(const Parameters &parameters, const Fields &fields,
                              const Scope &scope)
{
  return parameters.parse("Equation/Source",
                          [&](const Text &text) { return parse_source(text, fields, scope); });
}

const Sources::Registration
  expression({"expression",
              "as written in `Source`.",
              {{"Equation/Source", "0",
                "S, with one row per field and `;` between rows. It may use x, y, z, t, the "
                "fields, their space derivatives, and time derivatives below the highest."}},
              read_source});

const std::vector<Integrators::Registration> built_in = []
{
  std::vector<Integrators::Registration> entries;
  for (const Method &method : built_in_methods())
    entries.emplace_back(Integrators::Entry{
      method.name, method.description, {}, [&](const Parameters &, const Scope &) {
        return method;
      }});
  return entries;
}();

const Formats::Registration
  csv({"csv", "one row per grid point, with 17 digits.", {}, make_csv_writer});

const Formats::Registration hdf5(
  {"hdf5", "double precision, with an `.xdmf` index. Best for large grids.", {}, make_hdf5_writer});

const Formats::Registration
  vtu({"vtu", "for ParaView and VisIt, with a `.pvd` series.", {}, make_vtu_writer});
} // namespace
} // namespace tgm
