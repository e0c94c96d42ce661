#include "elements/reference_cell.h"

#include "base/polynomials.h"

namespace tgm::elements
{
namespace
{
// Support points that differ by less are the same.
constexpr double same_node = 1e-9;

struct Polynomial
{
  double value = 1;
  double slope = 0;

  // By (x - root)/scale.
  void multiply(double x, double root, double scale)
  {
    slope = (slope * (x - root) + value) / scale;
    value *= (x - root) / scale;
  }
};

Point collapsed(const Point &point)
{
  return {point[0] * (1 - point[1]) * (1 - point[2]), point[1] * (1 - point[2]), point[2]};
}
} // namespace

Point ReferenceCell::centre() const
{
  const double each = is_simplex ? 1. / (dimension + 1) : 0.5;
  return {each, each, dimension == 3 ? each : 0};
}

double ReferenceCell::distance_beyond(unsigned face, const Point &point) const
{
  if (is_simplex)
    return face == 0 ? point[0] + point[1] + point[2] - 1 : -point[face - 1];
  return face % 2 == 0 ? -point[face / 2] : point[face / 2] - 1;
}

double ReferenceCell::distance_outside(const Point &point) const
{
  double distance = -HUGE_VAL;
  for (unsigned face = 0; face < n_faces(); ++face)
    distance = std::max(distance, distance_beyond(face, point));
  return distance;
}

Point ReferenceCell::from_cube(const Point &point) const
{
  return is_simplex ? collapsed(point) : point;
}

// A simplex is a cube whose upper sides have collapsed.
Rule ReferenceCell::rule_of(unsigned n_axes, unsigned degree) const
{
  Rule rule{{Point{}}, {1.}};
  for (unsigned a = 0; a < n_axes; ++a)
  {
    const QuadraturePointer gauss = gauss_quadrature(degree + 1 + (is_simplex && a == 2 ? 1 : 0));
    Rule wider;
    for (std::size_t j = 0; j < gauss->nodes.size(); ++j)
      for (std::size_t k = 0; k < rule.points.size(); ++k)
      {
        const double place = wider.points.emplace_back(rule.points[k])[a] =
          static_cast<double>(1 + gauss->nodes[j]) / 2;
        wider.weights.push_back(rule.weights[k] * gauss->weights[j] *
                                (is_simplex ? std::pow(1 - place, a) : 1));
      }
    rule = wider;
  }
  for (Point &point : rule.points)
    point = from_cube(point);
  return rule;
}

Rule ReferenceCell::face_rule(unsigned face, unsigned degree) const
{
  Rule rule = rule_of(dimension - 1, degree);
  const bool is_oblique = is_simplex && face == 0;
  const unsigned across = is_oblique ? dimension - 1 : is_simplex ? face - 1 : face / 2;
  const bool is_upper = !is_simplex && face % 2 == 1;
  for (Point &point : rule.points)
  {
    const double height = is_oblique ? 1 - point[0] - point[1] : is_upper ? 1 : 0;
    std::copy_backward(point.begin() + across, point.end() - 1, point.end());
    point[across] = height;
  }
  Point normal{};
  for (unsigned a = 0; a < dimension; ++a)
    normal[a] = is_oblique ? 1 : a != across ? 0 : is_upper ? 1 : -1;
  rule.normal = normal;
  return rule;
}

LagrangeBasis::LagrangeBasis(const Mesh &mesh, unsigned degree) : cell(mesh), degree(degree)
{
  const std::vector<Point> &points = mesh.support_points.at(degree);
  for (const Point &point : points)
    if (std::abs(point[1]) + std::abs(point[2]) < same_node)
      nodes.push_back(point[0]);
  std::sort(nodes.begin(), nodes.end());
  for (const Point &point : points)
  {
    std::array<unsigned, 4> &own = factors.emplace_back();
    for (unsigned a = 0; a < cell.dimension; ++a)
      own[a] = static_cast<unsigned>(
        std::lower_bound(nodes.begin(), nodes.end(), point[a] - same_node) - nodes.begin());
    own[3] = cell.is_simplex ? degree - own[0] - own[1] - own[2] : 0;
  }
}

void LagrangeBasis::evaluate(const Point &point, double *values, std::size_t stride) const
{
  std::array<std::array<Polynomial, most_degree + 1>, 4> along;
  for (unsigned a = 0; a < 4; ++a)
  {
    if (a < 3 ? a >= cell.dimension : !cell.is_simplex)
      continue;
    const double x = a < 3 ? point[a] : 1 - point[0] - point[1] - point[2];
    // In a simplex, number k vanishes at the k nodes before its own. In a cube, at all others.
    for (unsigned k = 0; k <= degree; ++k)
      for (unsigned j = 0; j < (cell.is_simplex ? k : degree + 1); ++j)
        if (j != k)
          along[a][k].multiply(x, nodes[j], nodes[k] - nodes[j]);
  }
  for (std::size_t i = 0; i < factors.size(); ++i)
  {
    const Polynomial &x = along[0][factors[i][0]];
    const Polynomial &y = along[1][factors[i][1]];
    const Polynomial &z = along[2][factors[i][2]];
    const Polynomial &rest = along[3][factors[i][3]];
    const double product = x.value * y.value * z.value;
    const Point slopes = {x.slope * y.value * z.value, x.value * y.slope * z.value,
                          x.value * y.value * z.slope};
    values[i] = product * rest.value;
    for (unsigned a = 0; a < cell.dimension; ++a)
      values[(1 + a) * stride + i] = slopes[a] * rest.value - product * rest.slope;
  }
}

Array<double> LagrangeBasis::table(const std::vector<Point> &points) const
{
  Array<double> values((1 + cell.dimension) * points.size() * size());
  for (std::size_t q = 0; q < points.size(); ++q)
    evaluate(points[q], &values[q * size()], points.size() * size());
  return values;
}
} // namespace tgm::elements
