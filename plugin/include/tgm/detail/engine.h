#pragma once

// Not part of TGM's interface: the compiled half of tgm::Stepper. It sees plain arrays only, so
// one library serves applications built against either of deal.II's libraries.

#include <tgm/detail/export.h>
#include <tgm/detail/transport.h>
#include <tgm/grid.h>
#include <tgm/stepper_options.h>

#include <complex>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace tgm::detail
{
// A position in the whole of a distributed vector.
using Index = std::uint64_t;

template <typename Number>
constexpr bool is_complex =
  std::is_same_v<Number, std::complex<double>> || std::is_same_v<Number, std::complex<float>>;

// The entries of a vector that this rank owns. Real and imaginary parts alternate.
using Entries = std::vector<double>;
// The solution, and its time derivatives below the highest.
using State = std::vector<Entries>;

struct Element
{
  // Whether the cell is a line, quadrilateral or hexahedron of the space's own dimension.
  bool is_box = false;
  // For each shape function. Not all elements have support points.
  std::vector<unsigned> components;
  std::vector<Point> support_points;
  // The shape functions on each face of a box, in the same order on opposite faces.
  std::vector<std::vector<unsigned>> face_dofs;
};

// The cells that this rank knows. Other ranks may know some of them too.
struct Mesh
{
  unsigned dimension = 1;
  Index n_dofs = 0;
  unsigned n_components = 1;
  // Then the vectors have two entries for each degree of freedom, and so have the constraints.
  bool is_complex = false;
  std::vector<Element> elements;
  // Cell by cell.
  std::vector<unsigned> cell_elements;
  std::vector<Point> vertices;
  std::vector<Index> cell_dofs;
};

// y[dof] = value + the sum of weight * y[index] over the entries.
struct Constraint
{
  Index dof;
  std::vector<std::pair<Index, double>> entries;
  double value;
};

// One of the application's vectors.
struct Layout
{
  Index size = 0;
  std::vector<Index> owned; // ascending
  Entries values;
  // To the other ranks that own a part. A serial vector has none.
  std::shared_ptr<const Transport> transport;
};

struct Description
{
  Mesh mesh;
  std::vector<Constraint> constraints;
  Layout layout;
};

using RightHandSide = std::function<void(double t, const Entries &y, Entries &result)>;
using LinearMap = std::function<void(const Entries &y, Entries &result)>;

// The entries of a matrix in the rows that this rank owns. Columns count through all ranks.
struct SparseRows
{
  std::vector<std::size_t> starts = {0};
  std::vector<unsigned> columns;
  Entries values;
};

// A zero matrix has neither function, and one that can only multiply has the first.
struct GivenMatrix
{
  LinearMap multiply;
  std::function<SparseRows()> read;
};

// A square matrix whose rows lie on the ranks in their order.
struct SplitMatrix
{
  SparseRows rows;
  Index first_row = 0, size = 0;
  // For each row, its component of the field, or n_components if it is constrained.
  std::vector<unsigned> components;
  unsigned n_components = 1;
};

// The parallel solvers of the library that the application's matrices are from. Either may be
// empty.
struct SolverLibrary
{
  std::string name;
  // The first gives one cycle.
  std::function<LinearMap(const SplitMatrix &)> multigrid, direct;
};

// The sum of matrices[n] y^(n) is load(t).
struct GivenMatrices
{
  std::vector<GivenMatrix> matrices;
  std::function<void(double t, Entries &result)> load;
  LinearMap solve_leading;
  SolverLibrary library = {};
};

// What one call of the stepper brings. Functions that were not given are empty.
struct Call
{
  RightHandSide f;
  // Solves with 1 - tau J, or with the matrix form's shifted matrix.
  std::function<void(double tau, const Entries &b, Entries &result)> solve_shifted;
  // Whether the application has an inverse that may not be called.
  bool withholds_inverse = false;
  std::function<void(double t, const State &y, Entries &result)> nonlinear_term;
  std::function<std::vector<Constraint>(double t)> constraints_at;
  // The last is the end of the step.
  std::vector<double> output_times;
  std::function<void(double t, const State &y)> observer;
  // On this rank, since reinit().
  bool dofs_have_changed = false;
};

struct DeclaredTerm
{
  Entries shape;
  std::function<double(double)> factor;
};

// The choices of StepperOptions::nonlinear_scheme, with bars between them.
TGM_EXPORT std::string nonlinear_schemes();

// Every call is collective, and so is every exception that is TGM's own.
class Engine
{
public:
  virtual ~Engine() = default;

  virtual void declare_source(std::vector<DeclaredTerm> terms) = 0;
  virtual void step(const Call &call, double t, double dt, State &y) = 0;
  virtual StepperStatus report() const = 0;
};

TGM_EXPORT std::unique_ptr<Engine> make_rate_engine(Description description,
                                                    const StepperOptions &options, const Call &call,
                                                    double time);
TGM_EXPORT std::unique_ptr<Engine> make_matrix_engine(Description description,
                                                      const StepperOptions &options,
                                                      const Call &call, GivenMatrices equation);
} // namespace tgm::detail
