// Fissura's matrices against the same forms, integrated by deal.II with its own shape functions.

#include "helpers.h"

#include <fissura/base/dealii_function.h>
#include <fissura/io/formats/triangulation.h>
#include <fissura/operators.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Uneven at the scale of the cells, so that every entry of a matrix has its own weight in a form.
double noise(const Point& x, int seed) {
  return std::sin(97.0 * seed + 131 * x[0] + 257 * x[1] + 389 * x[2]);
}

template <int dim>
Point in_space(const dealii::Point<dim>& x) {
  return {x[0], x[1], dim == 3 ? x[dim - 1] : 0};
}

/// Zero on x_min, which is clamped.
template <int dim>
Point noisy_displacement(const Point& x, int seed) {
  return x[0] * Point(noise(x, seed), noise(x, seed + 1), dim == 3 ? noise(x, seed + 2) : 0);
}

double form(const Vector& left, const RCP<Matrix>& matrix, const Vector& right) {
  Vector image(left.getMap());
  matrix->apply(right, image);
  return left.dot(image);
}

/// One distorted mesh, in both libraries.
template <int dim>
struct TwinMeshes {
  TwinMeshes() {
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, 3);
    for (auto vertex = triangulation.begin_vertex(); vertex != triangulation.end_vertex();
         ++vertex) {
      auto& x = vertex->vertex();
      const Point shift = noisy_displacement<dim>(in_space(x), 40);
      for (int d = 0; d < dim; ++d)
        x[d] += 0.05 * shift[d];
    }
    mesh = build_mesh<dim>(from_triangulation(triangulation), {}, MPI_COMM_WORLD);
  }

  /// The sum of `integrand(values, point, centre)`, with the values of `element` on each cell.
  template <class Integrand>
  double integrate(const dealii::FiniteElement<dim>& element, Integrand integrand) const {
    const dealii::MappingFE<dim> mapping(dealii::FE_SimplexP<dim>(1));
    dealii::FEValues<dim> values(mapping, element, dealii::QGaussSimplex<dim>(3),
                                 dealii::update_values | dealii::update_gradients |
                                     dealii::update_JxW_values | dealii::update_quadrature_points);
    double sum = 0;
    for (const auto& cell : triangulation.active_cell_iterators()) {
      values.reinit(cell);
      for (const unsigned q : values.quadrature_point_indices())
        sum += values.JxW(q) * integrand(values, q, in_space(cell->center()));
    }
    return sum;
  }

  dealii::Triangulation<dim> triangulation;
  Mesh<dim> mesh;
};

} // namespace

TEMPLATE_TEST_CASE_SIG("A, f1 and B are those of deal.II", "[ranks]", ((int dim), dim), 2, 3) {
  const TwinMeshes<dim> twins;
  const auto young = [](const Point& x) { return 3 + noise(x, 7); };
  const auto biot = [](const Point& x) { return 0.5 + 0.4 * noise(x, 8); };
  const auto head = [](const Point& x) { return noise(x, 9); };
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].young_modulus = young;
  model.rock[0].biot_coefficient = biot;
  model.rock[0].body_force = {2, -1, 0};
  model.rock[0].initial_stress = {1, 3, 4};
  on(model, {}).where = formula("x < 1e-9");
  model.boundaries[0].displacement = 0;
  const DiscreteModel<dim> problem(twins.mesh, model);
  const P1Space<dim> space(twins.mesh);
  const P0Space<dim> heads(twins.mesh);
  const Elasticity<dim> elasticity(space, problem);
  const auto ours = [&](int seed) {
    return elasticity.unknowns(space.nodal_values(
        space.interpolate([=](const Point& x) { return noisy_displacement<dim>(x, seed); })));
  };

  const dealii::FESystem<dim> element(dealii::FE_SimplexP<dim>(1), dim);
  const dealii::FEValuesExtractors::Vector u(0);
  const auto theirs = [&](const dealii::FEValues<dim>& values, unsigned q, int seed) {
    std::pair<fissura::Vec<dim>, SymTensor<dim>> value_and_strain;
    for (const unsigned i : values.dof_indices()) {
      const auto [component, corner] = element.system_to_component_index(i);
      const double factor =
          noisy_displacement<dim>(in_space(values.get_cell()->vertex(corner)), seed)[component];
      value_and_strain.first += factor * values[u].value(i, q);
      value_and_strain.second += factor * values[u].symmetric_gradient(i, q);
    }
    return value_and_strain;
  };
  const auto matches = [&](auto integrand) {
    return Approx(twins.integrate(element, integrand)).epsilon(1e-10);
  };

  const int seed = GENERATE(0, 10);
  CHECK(form(ours(seed), elasticity.matrix(), ours(10)) ==
        matches([&](const auto& values, unsigned q, const Point& centre) {
          const auto a = theirs(values, q, seed).second, b = theirs(values, q, 10).second;
          return 0.4 * young(centre) *
                 (2 * (a * b) + dealii::trace(a) * dealii::trace(b)); // λ = μ = 0.4 E
        }));
  CHECK(ours(seed).dot(elasticity.load()) ==
        matches([&](const auto& values, unsigned q, const Point&) {
          const auto [z, strain] = theirs(values, q, seed);
          return 2 * z[0] - z[1] - strain[0][0] - 3 * strain[1][1] -
                 (dim - 2) * 4 * strain[dim - 1][dim - 1];
        }));
  CHECK(form(heads.interpolate(head), BiotCoupling<dim>(elasticity, heads).matrix(), ours(seed)) ==
        matches([&](const auto& values, unsigned q, const Point& centre) {
          return biot(centre) * head(centre) * dealii::trace(theirs(values, q, seed).second);
        }));
}

TEMPLATE_TEST_CASE_SIG("C, D, E and the hybrid matrix are those of deal.II", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const TwinMeshes<dim> twins;
  const auto conductivity = [](const Point& x) {
    SymTensor<dim> k = (3 + noise(x, 3)) * dealii::unit_symmetric_tensor<dim>();
    k[0][1] = noise(x, 4);
    return k;
  };
  const auto head = [](const Point& x) { return noise(x, 9); };
  const auto flux = [](const Point& x) {
    return Point(1 + 2 * x[0], -3 + 2 * x[1], (dim - 2) * (0.5 + 2 * x[2]));
  };
  Model model = plain_rock(Physics::flow);
  model.rock[0].conductivity = conductivity;
  model.initial.pressure_head = 0;
  const dealii::FE_SimplexP<dim> element(1);
  const auto matches = [&](auto integrand) {
    return Approx(twins.integrate(element, integrand)).epsilon(1e-10);
  };

  // Without storage, the hybrid method has the matrix of Crouzeix and Raviart's element.
  const DiscreteModel<dim> closed(twins.mesh, model);
  const TraceSpace<dim> traces(twins.mesh);
  HybridDarcy<dim> hybrid(traces, closed);
  const FlowState state = hybrid.initial_state();
  const Deformation rigid = closed.undeformed();
  hybrid.assemble({HUGE_VAL, state.heads, rigid, rigid, state.heads, {}}, state);
  CHECK(form(traces.interpolate(head), hybrid.matrix(), traces.interpolate(head)) ==
        matches([&](const auto& values, unsigned q, const Point& centre) {
          fissura::Vec<dim> gradient;
          for (const unsigned i : values.dof_indices()) {
            const Point side((dim + 1.0) / dim * centre -
                             in_space(values.get_cell()->vertex(i)) / dim);
            gradient -= dim * head(side) * values.shape_grad(i, q);
          }
          return gradient * (conductivity(centre) * gradient);
        }));

  on(model, {}).pressure_head = 0;
  const DiscreteModel<dim> open(twins.mesh, model);
  const P0Space<dim> heads(twins.mesh);
  const RT0Space<dim> fluxes(twins.mesh);
  const MixedDarcy<dim> mixed(fluxes, heads, open);
  const Vector p = heads.interpolate(head), v = fluxes.interpolate(flux);
  CHECK(form(p, mixed.storage(), p) == matches([&](const auto&, unsigned, const Point& centre) {
          return 1e-5 * head(centre) * head(centre);
        }));
  CHECK(form(v, mixed.divergence(), p) == matches([&](const auto&, unsigned, const Point& centre) {
          return 2 * dim * head(centre);
        }));
  CHECK(form(v, mixed.resistance(rigid), v) ==
        matches([&](const auto& values, unsigned q, const Point& centre) {
          const fissura::Vec<dim> here =
              twins.mesh.frame.template to_mesh<dim>(flux(in_space(values.quadrature_point(q))));
          return here * (dealii::invert(conductivity(centre)) * here);
        }));
}

TEST_CASE("A deal.II Function is a field, with its time") {
  struct Rising : dealii::Function<2> {
    double value(const dealii::Point<2>& x, unsigned /*component*/) const override {
      return x[0] + 2 * x[1] * get_time();
    }
  };
  Model model = plain_rock(Physics::mechanics);
  model.initial.pressure_head = field_from(std::make_shared<Rising>());
  on(model, {}).displacement = 0;
  Simulation<2> simulation(unit_box<2>(3), model);
  simulation.advance_to(5);
  CHECK(largest(simulation.mesh(), Medium::rock, [&](Index c, const Point& x) {
          return std::abs(simulation.solution().pressure_head(Medium::rock, c) - x[0] - 10 * x[1]);
        }) < 1e-13);
}
