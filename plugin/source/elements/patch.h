#pragma once

#include "elements/reference_cell.h"

namespace tgm::elements
{
// Some of this rank's cells, with the same reference points in each. They are worked on in batches,
// whose arrays hold point after point, with the cells running fastest.
class Patch
{
public:
  static constexpr std::size_t batch_size = 64;

  // Of a batch. Only what was asked for is there.
  struct Geometry
  {
    std::array<Array<double>, 3> coordinates, normal;
    // Entry (r, a) is the derivative of the reference coordinate r along the axis a.
    std::array<std::array<Array<double>, 3>, 3> inverse;
    Array<double> weights; // the rule's, times the volume or the area

    Point point(std::size_t k) const
    {
      return {coordinates[0][k], coordinates[1][k], coordinates[2].empty() ? 0 : coordinates[2][k]};
    }
  };
  struct Needs
  {
    bool coordinates = false;
    bool inverse = false;
    bool weights = false; // with the normal of a face
  };

  // The mesh must outlive it.
  Patch(const Mesh &mesh, Rule rule);
  // The faces of this number on one boundary.
  Patch(const Mesh &mesh, unsigned degree, unsigned id, unsigned face);

  std::size_t n_points() const { return rule.points.size(); }
  std::size_t n_batches() const { return (cells.size() + batch_size - 1) / batch_size; }
  // Among `cells`.
  Range batch(std::size_t number) const;
  Geometry geometry(Range batch, const Needs &needs);

  // As LagrangeBasis has it.
  const Array<double> &table(unsigned degree);
  // From local values to one slope at the points. For a slope above 0 that is a reference axis.
  void interpolate(Range batch, const std::vector<std::uint32_t> &of_cells, unsigned degree,
                   const double *values, unsigned slope, Array<double> &at_points);
  // Its transpose, which adds to the local values.
  void distribute(Range batch, const std::vector<std::uint32_t> &of_cells, unsigned degree,
                  const Array<double> &at_points, unsigned slope, double *values);

  const Mesh &mesh;
  Rule rule;
  std::vector<std::uint32_t> cells;

private:
  std::map<unsigned, Array<double>> tables;
  Array<double> of_shapes;
};

using Matrix = std::array<Point, 3>;

// Of a matrix whose last row and column are the identity's in two dimensions. Returns the
// determinant.
inline double invert(const Matrix &matrix, Matrix &inverse)
{
  for (unsigned r = 0; r < 3; ++r)
    for (unsigned c = 0; c < 3; ++c)
      inverse[c][r] = matrix[(r + 1) % 3][(c + 1) % 3] * matrix[(r + 2) % 3][(c + 2) % 3] -
                      matrix[(r + 1) % 3][(c + 2) % 3] * matrix[(r + 2) % 3][(c + 1) % 3];
  const double determinant =
    matrix[0][0] * inverse[0][0] + matrix[0][1] * inverse[1][0] + matrix[0][2] * inverse[2][0];
  const double scale = 1 / determinant;
  for (Point &row : inverse)
    for (double &entry : row)
      entry *= scale;
  return determinant;
}

// Refines a coarse mesh. Throws InputError, with the place, for a cell that is then inverted. It is
// collective.
TGM_EXPORT std::shared_ptr<const Mesh> checked_mesh(const CoarseMesh &coarse,
                                                    const MeshOptions &options);
} // namespace tgm::elements
