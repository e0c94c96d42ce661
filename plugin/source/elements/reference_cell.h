#pragma once

#include "model/mesh.h"

// The unit cube, or the simplex between the origin and the unit vectors.
namespace tgm::elements
{
struct Rule
{
  std::vector<Point> points;
  std::vector<double> weights = {};
  // Of a face: outward, and as long as the face's area over that of the rule's own domain.
  std::optional<Point> normal = {};
};

class ReferenceCell
{
public:
  explicit ReferenceCell(const Mesh &mesh)
    : dimension(mesh.dimension()), is_simplex(mesh.coarse->has_simplices)
  {
  }

  unsigned n_faces() const { return is_simplex ? dimension + 1 : 2 * dimension; }
  Point centre() const;
  // Above 0 outside of a face, or of the cell.
  double distance_beyond(unsigned face, const Point &point) const;
  double distance_outside(const Point &point) const;
  // From a point of the unit cube, onto the cell.
  Point from_cube(const Point &point) const;

  // Gauss's, exact for the product of two polynomials of this degree.
  Rule rule(unsigned degree) const { return rule_of(dimension, degree); }
  Rule face_rule(unsigned face, unsigned degree) const;

  unsigned dimension;
  bool is_simplex;

private:
  Rule rule_of(unsigned n_axes, unsigned degree) const;
};

// The polynomials that are 1 at one of an element's support points, and 0 at the others.
class LagrangeBasis
{
public:
  LagrangeBasis(const Mesh &mesh, unsigned degree);

  std::size_t size() const { return factors.size(); }
  // For each slope, which is 0 for the value and 1 + a along the axis a: point after point.
  Array<double> table(const std::vector<Point> &points) const;
  // The same at one point, into (1 + dimension) size() numbers that lie `stride` apart by slopes.
  void evaluate(const Point &point, double *values, std::size_t stride) const;

  static constexpr unsigned most_degree = 8;

private:
  ReferenceCell cell;
  unsigned degree;
  std::vector<double> nodes; // along an axis of a cube
  // Each is a product of one polynomial of each coordinate, and in a simplex one of 1 less their
  // sum. These are their numbers.
  std::vector<std::array<unsigned, 4>> factors;
};
} // namespace tgm::elements
