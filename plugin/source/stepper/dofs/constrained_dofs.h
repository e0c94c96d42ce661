#pragma once

#include "stepper/dofs/exchange.h"

#include <map>

namespace tgm::stepper
{
// The entries of the application's vectors, and the constraints among them.
//
// A vector may consist of several parts of n_dofs entries. Unless the constraints reach past the
// first part, they hold in each.
class ConstrainedDofs
{
public:
  explicit ConstrainedDofs(detail::Description description);

  const Communicator &communicator() const { return components_.communicator(); }
  unsigned dimension() const { return dimension_; }
  const Components &components() const { return components_; }
  const std::vector<Index> &owned() const { return owned_; }
  // With the parts as further components of one element.
  const detail::Mesh &mesh() const { return mesh_; }
  void release_mesh() { mesh_ = {}; }

  // The constraints' constant terms, one for each constrained entry: those given at first, those
  // of the same constraints at another time, and those that a vector has.
  const Entries &boundary_values() const { return boundary_values_; }
  Entries boundary_values(const std::vector<detail::Constraint> &constraints) const;
  Entries boundary_values_in(const Entries &y) const;
  // The root mean square of each component's values.
  Entries sizes_of(const Entries &boundary_values) const;
  // What they would add to each component's norm, if they counted in it.
  Entries norms_of_boundary_values(const Entries &boundary_values) const;
  // On any rank.
  bool any_nonzero(const Entries &values) const;
  // Throws InputError if a part of y has boundary values that the layout's part had not.
  void require_values_as_in_layout(const Entries &y) const;

  // Sets the constrained entries from the others. Empty boundary values are zero.
  void distribute(Entries &y, const Entries &boundary_values = {}) const;
  // The zero vector with its constraints distributed.
  Entries lift(const Entries &boundary_values) const;

  // The transpose of distribute(): adds the rows of dependent entries to those that they depend on.
  void condense(Entries &load) const;
  // For each entry that depends on others, their weights and labels. Each rank labels its own.
  using Masters = std::vector<std::pair<double, double>>;
  std::map<std::size_t, Masters> masters(const Entries &labels) const;

  // The largest magnitude among the constrained entries that do, or do not, depend on others.
  double largest_constrained(const Entries &y, bool dependent) const;
  // Random values in those, from 1 to 2.
  Entries random_constrained(bool dependent) const;

  // Whether each constraint either fixes an entry or makes it equal to one other.
  bool only_fixes_and_identifies() const;

private:
  struct Line
  {
    std::size_t entry;
    std::size_t first_weight, end_weight;
    unsigned component = 0;
  };

  // The constraint on each owned entry, or null.
  std::vector<const detail::Constraint *> match(const std::vector<detail::Constraint> &all) const;
  void take_constraints(const std::vector<detail::Constraint> &constraints);
  void count_passes();
  void find_components();
  std::vector<bool> parts_with_values(const Entries &y) const;

  Communicator ranks;
  unsigned dimension_;
  detail::Mesh mesh_;
  std::vector<Index> owned_;
  // The constraints repeat after this many entries.
  Index period = 0;
  std::vector<Line> lines;
  Entries weights;
  Exchange columns;
  // More than one where constrained entries depend on each other.
  unsigned n_passes = 0;
  // For each repetition, whether it has the first one's boundary values, or else zero.
  std::vector<bool> has_values;
  // Whether that could not be told, since the values were zero.
  bool is_undecided = false;
  Entries boundary_values_, values_if_shared;
  Components components_;
  mutable Entries column_values;
};
} // namespace tgm::stepper
