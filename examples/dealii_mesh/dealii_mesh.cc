// From a deal.II triangulation to Fissura and back: a layer under pressure lifts a block.

#include <fissura/fissura.h>
#include <fissura/io/formats/triangulation.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <iostream>

namespace {

constexpr double pressure = 1e6, joint_stiffness = 1e10;

bool lift_block() {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, 8);
  for (const auto& face : triangulation.active_face_iterators()) {
    if (std::abs(face->center()[1] - 0.5) < 1e-9)
      face->set_manifold_id(7); // the region "fracture_7"
    if (face->center()[1] < 1e-9)
      face->set_boundary_id(1); // the region "boundary_1"
  }

  fissura::Model model;
  model.physics = fissura::Physics::mechanics;
  model.initial.pressure = pressure;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e10;
  rock.poisson_ratio = 0;
  rock.biot_coefficient = 0;
  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {"fracture_7"};
  fracture.width = 1e-4;
  fracture.joint_stiffness = joint_stiffness;
  model.boundaries.resize(2);
  model.boundaries[0].where = [](const fissura::Point& x) { return x[1] < 1 ? 1.0 : 0.0; };
  model.boundaries[0].normal_displacement = 0;
  model.boundaries[1].regions = {"boundary_1"};
  model.boundaries[1].displacement = {0, 0};

  fissura::Simulation<2> simulation(fissura::from_triangulation(triangulation), model);
  simulation.run();

  dealii::DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_SimplexDGP<2>(1), 2));
  const dealii::Vector<double> displacement = fissura::displacement_on(dofs, simulation.solution());

  const double lift = displacement.linfty_norm(), exact = pressure / joint_stiffness;
  if (fissura::rank_in(MPI_COMM_WORLD) == 0)
    std::cout << "The upper half rises by " << lift << " m; p / kappa is " << exact << " m\n";
  return std::abs(lift / exact - 1) < 1e-8;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return lift_block() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
