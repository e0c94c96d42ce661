#pragma once

#include "elements/reference_cell.h"

namespace tgm::elements
{
// Finds places among this rank's cells. All calls are collective, with the same places on all
// ranks.
class TGM_EXPORT Locator
{
public:
  struct Place
  {
    bool is_in_mesh = false;
    // Of the ranks that have it, each takes a like share. 0 if this one does not.
    double share = 0;
    std::uint32_t cell = 0;
    Point reference = {};
  };

  // The mesh must outlive it.
  explicit Locator(const Mesh &mesh);

  // A place may lie a little outside, as one on a curved boundary does.
  std::vector<Place> find(const std::vector<Point> &points) const;
  // Of this rank's local points, in the value at each place. Summed over the ranks, they give it.
  std::vector<PointWeights> weights_at(const std::vector<Place> &places) const;

private:
  struct Box
  {
    Point lower, upper;
  };

  Box box_of(std::size_t cell) const;
  std::size_t bin_along(unsigned axis, double coordinate) const;
  std::optional<Point> reference_of(std::size_t cell, const Point &point,
                                    std::vector<double> &shapes) const;

  const Mesh &mesh;
  ReferenceCell reference;
  LagrangeBasis basis;
  std::vector<Box> boxes;
  Box whole;
  std::array<std::size_t, 3> n_bins = {1, 1, 1};
  std::vector<std::vector<std::uint32_t>> bins; // the cells whose boxes reach into each
};

// At each place, from values at this rank's own points. Every rank gets all. It is collective.
TGM_EXPORT Array<double> interpolated(const Mesh &mesh, const std::vector<PointWeights> &weights,
                                      const Array<double> &values, unsigned width);

// Some thousand places inside the cells, which every rank gets. None is within a few cells of the
// `avoided`. It is collective.
std::vector<Point> sample_places(const Mesh &mesh, const std::vector<Point> &avoided);
} // namespace tgm::elements
