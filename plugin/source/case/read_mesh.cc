#include "case/read_mesh.h"

#include "base/limits.h"
#include "case/paths.h"
#include "case/values.h"
#include "elements/patch.h"
#include "expression/mesh_names.h"
#include "model/mesh_conditions.h"

#include <dlfcn.h>

namespace tgm
{
namespace
{
// It lies beside the core, or where the loader looks. It is never unloaded.
ReadMesh &mesh_reader()
{
  const std::string name = TGM_MESH_MODULE;
  Dl_info core{};
  dladdr(reinterpret_cast<void *>(&place_text), &core);
  const std::filesystem::path beside =
    std::filesystem::path(core.dli_fname != nullptr ? core.dli_fname : "").parent_path() / name;
  std::error_code absent;
  void *module = dlopen(std::filesystem::exists(beside, absent) ? beside.c_str() : name.c_str(),
                        RTLD_LAZY | RTLD_GLOBAL);
  void *reader = module != nullptr ? dlsym(module, "tgm_read_mesh") : nullptr;
  if (reader == nullptr)
    throw InputError(
      "A mesh needs the module " + name + ", which cannot be loaded: " + dlerror() +
      ". Build this version of TGM where deal.II is installed (on Debian, "
      "libdeal.ii-dev), and add the folder that holds the module to LD_LIBRARY_PATH.");
  return *reinterpret_cast<ReadMesh *>(reader);
}

std::vector<unsigned> parse_degrees(const Text &text, const CoarseMesh &coarse, const Scope &scope)
{
  // The cells' own limit is far lower, and has a better message.
  constexpr std::size_t most_parsed = 1000;
  std::vector<unsigned> degrees =
    parse_list(text, ',',
               [&](const Text &item)
               { return static_cast<unsigned>(parse_integer(item, scope, 1, most_parsed)); });
  if (degrees.size() == 1)
    degrees.resize(scope.fields.size(), degrees[0]);
  if (degrees.size() != scope.fields.size())
    throw InputError("It has " + std::to_string(degrees.size()) + " values for " +
                     std::to_string(scope.fields.size()) + " field(s). Give one, or one for each.");
  if (*std::max_element(degrees.begin(), degrees.end()) > coarse.most_degree)
    throw InputError("The highest degree for such cells is " + std::to_string(coarse.most_degree) +
                     ". Use more Refinements.");
  return degrees;
}

// Comparing `material` with a number that no cell has is most likely a slip.
void refuse_unknown_materials(const CoarseMesh &coarse, const Problem &problem,
                              const Parameters &parameters)
{
  const auto check = [&](Part part, const Expr &root)
  {
    visit(root,
          [&](const Expr &e)
          {
            for (std::size_t side = 0; (e->op == Op::equal || e->op == Op::not_equal) && side < 2;
                 ++side)
              if (const Expr &id = e->arguments[1 - side];
                  e->arguments[side]->data == material_id()->data && is_constant(id) &&
                  std::none_of(coarse.material_ids.begin(), coarse.material_ids.end(),
                               [&](unsigned own) { return id->value == double(own); }))
                parameters.refuse(part.key, "The mesh has no material with the id " + to_text(id) +
                                              ". It has " + ids_text(coarse.material_ids) + ".");
          });
  };
  for (const Expr &e : problem.residuals)
    check(part::equations, e);
  for (const Expr &e : problem.op.written)
    check(problem.op.speed || problem.op.conductivity ? part::coefficient : part::left_hand_side,
          e);
  for (const Expr &e : problem.source)
    check(part::source, e);
  for (const Expr &e : problem.initial)
    check(part::initial_values, e);
  for (const MeshCondition &condition : problem.mesh_conditions)
    check(part::mesh_conditions, condition.value);
}

Grid grid_around_points(const Mesh &mesh)
{
  Point lower{};
  Point upper{};
  for (unsigned a = 0; a < mesh.dimension(); ++a)
  {
    const auto first = mesh.coordinates[a].begin();
    const auto [least, most] =
      std::minmax_element(first, first + static_cast<long>(mesh.points.owned.size));
    const bool has_points = mesh.points.owned.size > 0;
    lower[a] = mesh.options.ranks.min(has_points ? *least : HUGE_VAL);
    upper[a] = mesh.options.ranks.max(has_points ? *most : -HUGE_VAL);
  }
  return grid_around(mesh.dimension(), lower, upper);
}
} // namespace

bool has_mesh(const Parameters &parameters)
{
  return !parameters.text(part::mesh_file.key).empty() ||
         !parameters.text(part::mesh_shape.key).empty();
}

void refuse_keys_of_other_domain(const Parameters &parameters)
{
  const bool is_mesh = has_mesh(parameters);
  const bool has_file = !parameters.text(part::mesh_file.key).empty();
  for (const Parameters::Declaration &declaration : parameters.declarations())
  {
    const std::string &key = declaration.key;
    const auto is_in = [&](const char *section) { return key.rfind(section, 0) == 0; };
    if (!parameters.is_set(key) || fold(parameters.text(key)) == declaration.default_value)
      continue;
    if (is_mesh && (is_in("Grid/") || is_in("Walls/")))
      parameters.refuse(key, "It is for a box, but a Mesh is set. Leave one of the two out. "
                             "Mesh/Conditions has the boundary's conditions.");
    if (is_mesh && key == "Comparison/Points")
      parameters.refuse(key, "It needs a box. To compare meshes, make Mesh/Refinements a constant, "
                             "and list its values in Sweep/Constants.");
    if (!is_mesh && is_in("Mesh/"))
      parameters.refuse(key, "It is for a mesh. Set Mesh/File or Mesh/Shape.");
    if (has_file && (key == part::mesh_shape.key || key == part::mesh_arguments.key))
      parameters.refuse(key, "Mesh/File is set. Leave one of the two out.");
  }
}

std::shared_ptr<const CoarseMesh> read_coarse_mesh(const Parameters &parameters, const Scope &scope,
                                                   Host &host)
{
  if (scope.dimension == 1)
    parameters.refuse("Dimension", "A mesh has 2 or 3 dimensions.");
  std::string file = parameters.text(part::mesh_file.key);
  const char *key = file.empty() ? part::mesh_shape.key : part::mesh_file.key;
  const std::string arguments = parameters.parse(part::mesh_arguments.key, [&](const Text &text)
                                                 { return evaluated_arguments(text, scope); });
  std::shared_ptr<const CoarseMesh> coarse;
  const auto read = [&]
  {
    mesh_reader()({scope.dimension, file.empty() ? "" : take_path(file),
                   parameters.text(part::mesh_shape.key), arguments},
                  coarse);
  };
  parameters.parse(key, [&](const Text & /*text*/) { host.ranks.together(read); });
  for (const std::string &doubt : coarse->doubts)
    host.warn(parameters.place(key) + ": " + doubt);
  return coarse;
}

Grid grid_around(const CoarseMesh &coarse)
{
  Point lower = coarse.lower;
  Point upper = coarse.upper;
  for (unsigned a = 0; a < coarse.dimension; ++a)
  {
    const double margin = (upper[a] - lower[a]) / 2;
    lower[a] -= margin;
    upper[a] += margin;
  }
  return grid_around(coarse.dimension, lower, upper);
}

void add_mesh(const CoarseMesh &coarse, const Parameters &parameters, const Scope &scope,
              unsigned threads, Host &host, Problem &problem)
{
  constexpr std::size_t most_refinements = 30;
  // deal.II numbers them in 32 bits.
  constexpr double most_unknowns = 2e9;
  const MeshOptions options{static_cast<unsigned>(parameters.parse(
                              part::refinements.key, [&](const Text &text)
                              { return parse_integer(text, scope, 0, most_refinements); })),
                            parameters.parse(part::degree.key, [&](const Text &text)
                                             { return parse_degrees(text, coarse, scope); }),
                            problem.complex ? 2U : 1U, host.ranks, threads};
  problem.mesh_conditions =
    parameters.parse(part::mesh_conditions.key, [&](const Text &text)
                     { return parse_mesh_conditions(text, coarse, problem.fields, scope); });
  refuse_unknown_materials(coarse, problem, parameters);
  const double needed =
    estimate_memory(coarse, options, problem.fields.highest_order()) / host.ranks.size();
  if (const double available = host.ranks.min(memory_share(host.neighbours)); needed > available)
    parameters.refuse(part::refinements.key,
                      "The run needs about " + memory_text(needed) +
                        " of memory per process, but " + memory_text(available) +
                        " is available. Use fewer refinements, or more machines.");
  if (static_cast<double>(coarse.n_cells * options.degrees.size() * options.width) *
        std::pow(std::ldexp(options.highest_degree(), int(options.refinements)), coarse.dimension) >
      most_unknowns)
    parameters.refuse(part::refinements.key,
                      "The mesh would have more unknowns than the limit of " +
                        rounded_text(most_unknowns) + ".");
  const char *key =
    parameters.text(part::mesh_file.key).empty() ? part::mesh_arguments.key : part::mesh_file.key;
  problem.mesh = parameters.parse(key, [&](const Text & /*text*/)
                                  { return elements::checked_mesh(coarse, options); });
  problem.grid = grid_around_points(*problem.mesh);
}
} // namespace tgm
