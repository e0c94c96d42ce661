#include "mesh/cell_list.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <charconv>
#include <fstream>
#include <unordered_map>

namespace tgm::mesh
{
namespace
{
// deal.II's own reader trusts its input, names no line, and refuses groups of faces inside the
// mesh.
class GmshReader
{
public:
  GmshReader(const std::string &path, unsigned dimension) : file(path), list{dimension}
  {
    expect("$MeshFormat");
    const std::string version = word();
    is_version_2 = version[0] == '2';
    if (number<int>() != 0 || (!is_version_2 && version != "4.1"))
      fail("only the text formats 2 and 4.1 can be read. Save it with 'gmsh FILE -save -format "
           "msh41'.");
    for (std::string section = word(); section != "$Elements"; section = word())
      if (section == "$Entities")
        read_entities();
      else if (section == "$Nodes")
        read_nodes();
    read_elements();
  }

  CellList take()
  {
    const double height = list.vertices.empty() ? 0 : list.vertices[0][2];
    for (Point &vertex : list.vertices)
      if (list.dimension == 2 && std::abs(std::exchange(vertex[2], 0) - height) >
                                   flat_share * (std::abs(vertex[0]) + std::abs(vertex[1]) + 1))
        throw InputError(
          "Its vertices do not lie in one plane along x and y, as those of Dimension = 2 must.");
    if (list.cells.empty())
      throw InputError(
        "It has no cells of Dimension = " + std::to_string(list.dimension) +
        ". Check that key. With physical groups, Gmsh saves only the cells that are in one.");
    return std::move(list);
  }

private:
  static constexpr double flat_share = 1e-10;

  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError("Line " + std::to_string(line) + ": " + cause);
  }

  std::string word()
  {
    constexpr const char *blanks = " \t\r";
    while ((at = text.find_first_not_of(blanks, at)) == std::string::npos)
    {
      if (!std::getline(file, text))
        fail("the file ends too early.");
      ++line;
      at = 0;
    }
    const std::size_t first = std::exchange(at, text.find_first_of(blanks, at));
    return text.substr(first, at - first);
  }

  template <typename Number>
  Number number()
  {
    const std::string written = word();
    Number value{};
    const char *end = written.data() + written.size();
    if (const auto [stop, error] = std::from_chars(written.data(), end, value);
        error != std::errc() || stop != end || !std::isfinite(static_cast<double>(value)))
      fail(std::string(std::is_integral_v<Number> ? "a whole" : "a finite") +
           " number is needed, not " + quote(written) + ".");
    return value;
  }

  void skip(std::size_t n)
  {
    for (; n > 0; --n)
      number<double>();
  }

  void expect(const std::string &wanted)
  {
    if (const std::string found = word(); found != wanted)
      fail(quote(wanted) + " is needed, not " + quote(found) + ".");
  }

  // Their count comes first.
  std::vector<long> tags()
  {
    std::vector<long> found;
    for (auto n = number<std::size_t>(); n > 0; --n)
      found.push_back(number<long>());
    return found;
  }

  void read_entities()
  {
    std::array<std::size_t, 4> counts{};
    for (std::size_t &count : counts)
      count = number<std::size_t>();
    for (unsigned dimension = 0; dimension < counts.size(); ++dimension)
      for (std::size_t k = 0; k < counts[dimension]; ++k)
      {
        const long entity = number<long>();
        skip(dimension == 0 ? 3 : 6);
        groups[{dimension, entity}] = tags();
        if (dimension > 0)
          tags();
      }
    expect("$EndEntities");
  }

  void read_node(long tag)
  {
    if (!vertex_of.emplace(tag, list.vertices.size()).second)
      fail("the node " + std::to_string(tag) + " is there twice.");
    for (double &coordinate : list.vertices.emplace_back())
      coordinate = number<double>();
  }

  void read_nodes()
  {
    auto n = number<std::size_t>();
    skip(is_version_2 ? 0 : 3);
    for (; n > 0 && is_version_2; --n)
      read_node(number<long>());
    for (; n > 0; --n)
    {
      const auto dimension = number<unsigned>();
      skip(1);
      const bool is_parametric = number<int>() != 0;
      for (const long tag : tags())
      {
        read_node(tag);
        skip(is_parametric ? dimension : 0);
      }
    }
    expect("$EndNodes");
  }

  void read_elements()
  {
    auto n = number<std::size_t>();
    skip(is_version_2 ? 0 : 3);
    for (; n > 0 && is_version_2; --n)
    {
      skip(1);
      const int type = number<int>();
      std::vector<long> physical = tags();
      physical.resize(1);
      read_element(type, physical);
    }
    for (; n > 0; --n)
    {
      const auto dimension = number<unsigned>();
      const std::vector<long> &physical = groups[{dimension, number<long>()}];
      const int type = number<int>();
      for (auto left = number<std::size_t>(); left > 0; --left)
      {
        skip(1);
        read_element(type, physical);
      }
    }
    expect("$EndElements");
  }

  void read_element(int type, const std::vector<long> &physical)
  {
    // The dimension and the vertices of the types 1 to 5, and of a point.
    constexpr std::array<std::pair<unsigned, unsigned>, 6> kinds = {
      {{0, 1}, {1, 2}, {2, 3}, {2, 4}, {3, 4}, {3, 8}}};
    constexpr int point_type = 15;
    if (type != point_type && (type < 1 || type > 5))
      fail("an element has the type " + std::to_string(type) +
           ". Only lines, triangles, quadrilaterals, tetrahedra and "
           "hexahedra of order 1 can be read. Mesh/Degree sets the order of the solution.");
    const auto [dimension, n_vertices] = kinds[type == point_type ? 0 : type];
    CellList::Cell cell{{}, 0, line};
    for (unsigned k = 0; k < n_vertices; ++k)
    {
      const long tag = number<long>();
      if (vertex_of.count(tag) == 0)
        fail("an element has the node " + std::to_string(tag) + ", which does not exist.");
      cell.vertices.push_back(vertex_of[tag]);
    }
    if (dimension > list.dimension)
      fail("an element has three dimensions. Use Dimension = 3.");
    if (dimension + 1 < list.dimension)
      return;
    constexpr long most_id = 1L << 30;
    const long id = physical.empty() ? 0 : std::abs(std::clamp(physical[0], -most_id, most_id));
    if (id == most_id)
      fail("the number of a physical group is too large.");
    cell.material = static_cast<unsigned>(id);
    const bool is_face = dimension < list.dimension;
    if (physical.size() > 1 ||
        (is_face && list.boundary_ids.emplace(face_key(cell.vertices), id).first->second != id))
      fail("an element is in several physical groups, but can have only one id.");
    if (!is_face)
      add_cell(std::move(cell));
  }

  void add_cell(CellList::Cell cell)
  {
    const bool is_simplex = cell.vertices.size() == list.dimension + 1;
    if (!list.cells.empty() && is_simplex != list.are_simplices)
      fail("the mesh mixes two kinds of cells. Use simplices alone, or Mesh.SubdivisionAlgorithm "
           "in Gmsh for none.");
    list.are_simplices = is_simplex;
    // Gmsh goes around each quadrilateral, and deal.II row by row.
    for (std::size_t k = 2; !is_simplex && k < cell.vertices.size(); k += 4)
      std::swap(cell.vertices[k], cell.vertices[k + 1]);
    list.cells.push_back(std::move(cell));
  }

  std::ifstream file;
  std::string text; // of the present line
  std::size_t at = 0, line = 0;
  bool is_version_2 = false;
  std::map<std::pair<unsigned, long>, std::vector<long>> groups; // by an entity's dimension and tag
  std::unordered_map<long, unsigned> vertex_of;
  CellList list;
};
} // namespace

CellList read_gmsh(const std::string &path, unsigned dimension)
{
  return GmshReader(path, dimension).take();
}
} // namespace tgm::mesh
