#pragma once

#include "spectral/space.h"
#include "system/stencil_form.h"

namespace tgm
{
// One pass over a grid with a = (the stencil of u) + forcing * shape. With a velocity,
// next_velocity = velocity + kick * a, and next = u + drift * next_velocity. Without,
// next = u + drift * a. The two velocities may be one array.
struct Sweep
{
  double forcing;
  const double *shape; // may be null
  const double *u;
  double *next;
  double drift;
  const double *velocity;
  double *next_velocity;
  double kick;
};

// Central differences for one real field. Beyond a wall lies the field's even or odd mirror image.
// The space and the medium must outlive it, and its functions are collective.
class Stencil
{
public:
  // A medium in flux form goes with sweeps that have no velocity, and any other with those that do.
  Stencil(const Space &space, Discretisation kind, Parity odd_walls,
          const StencilCoefficients &coefficients, const StencilMedium &medium);

  // Returns whether `next` is finite on this rank. It leaves the points of odd walls alone.
  bool sweep(const Sweep &pass);

  // The largest eigenvalue of minus the stencil, or in a medium a bound on it.
  double radius() const;

  // Sets the values on odd walls to zero.
  void clear_walls(Array<double> &values) const;

  // The point whose value stands at some place along an axis, which may lie outside the grid.
  struct Image
  {
    std::size_t index;
    double sign;
  };
  struct Line;

private:
  double sweep_lines(const Sweep &pass, std::size_t begin, std::size_t end, double *negated) const;
  void find_neighbours(std::size_t j, std::size_t k, Line &line, double *negated) const;
  bool is_fixed(unsigned axis, std::size_t j) const
  {
    return j < moving[axis].begin || j >= moving[axis].end();
  }

  const Space &space;
  unsigned dimension;
  std::size_t nx;
  Discretisation kind;
  Parity odd_walls;
  StencilCoefficients coefficients;
  const StencilMedium &medium;
  Halo halo, medium_halo;
  // Along y and z, of the places from -reach on. Along x, of those that a line's ends reach.
  std::array<std::vector<Image>, 3> images;
  std::vector<Image> end_images;
  // The points that are on no odd wall.
  std::array<Range, 3> moving;
  // For each thread, room for the negated images of lines.
  std::vector<Array<double>> scratch;
};
} // namespace tgm
