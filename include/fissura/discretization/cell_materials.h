#pragma once

#include <fissura/discretization/joint_laws.h>
#include <fissura/mesh/mesh.h>
#include <fissura/model/model.h>

#include <vector>

namespace fissura::detail {

/// Material values at the centre of one cell.
template <int dim>
struct CellProperties {
  double lambda = 0, mu = 0; ///< Lamé's parameters [Pa].
  double biot = 0;
  double storativity = 0;
  double source = 0;
  double elevation = 0;
  double reference_head = 0;   ///< Piezometric.
  SymTensor<3> initial_stress; ///< In the user's coordinates.
  Vec<dim> body_force;
};

template <int dim>
struct RockProperties : CellProperties<dim> {
  SymTensor<dim> conductivity;
};

template <int dim>
struct FractureProperties : CellProperties<dim> {
  double width = 0;
  double min_aperture = 0;
  double conductivity = 0;        ///< 0 if it follows from the aperture.
  double cubic_factor = 0;        ///< ηρg / 12μ
  double normal_conductivity = 0; ///< 0 if it equals the conductivity.
  bool is_bare = false;           ///< Then λ and μ are 0.
  JointValues joint;
};

/// How a fracture cell conducts at some aperture.
struct FractureHydraulics {
  double width;
  double conductivity;
  double normal_conductivity;
};

/// The model's materials on each local cell, ghosts included. It refers to the mesh and the model.
template <int dim>
class CellMaterials {
public:
  /// What may differ from one time to the next; the same on all ranks.
  struct Variation {
    bool stiffness = false;
    bool loads = false;
    bool flow = false;
  };

  /// Collective. Evaluates at t = 0. Throws InputError for a missing or unphysical value.
  CellMaterials(const Mesh<dim>& mesh, const Model& model);

  /// Collective. The same again, for a model that has changed. References that are initial heads
  /// stay.
  void reload();

  /// Collective. Evaluates again what depends on time.
  void set_time(double time);

  /// Collective. Evaluates everything again, but for references that are initial heads.
  void evaluate_all(double time) {
    time_ = time;
    evaluate({true, true, true});
  }

  /// Takes these piezometric heads as the reference where a material asks for the initial ones.
  void adopt_initial_heads(const std::vector<double>& rock_heads,
                           const std::vector<double>& fracture_heads);

  FractureHydraulics hydraulics(Index cell, double aperture) const;

  const FractureMaterial& fracture_material(Index cell) const {
    return fracture_kinds_[fracture_kind_[cell]];
  }

  JointLaws joint_laws(Index cell) const {
    return {fracture_material(cell), fractures[cell].joint,
            mesh_.site(mesh_.fractures[cell], time_)};
  }

  /// Of any fracture, on any rank.
  bool has_joint_laws() const { return has_joint_laws_; }

  const Variation& variation() const { return variation_; }

  /// Whether any fracture, on any rank, conducts differently as its aperture changes.
  bool flow_depends_on_aperture() const { return flow_depends_on_aperture_; }

  std::vector<RockProperties<dim>> rock;
  std::vector<FractureProperties<dim>> fractures;

private:
  void evaluate(const Variation& groups);

  const Mesh<dim>& mesh_;
  const Model& model_;
  /// A *kind* is what a set of overlapping entries amounts to.
  std::vector<RockMaterial> rock_kinds_;
  std::vector<FractureMaterial> fracture_kinds_;
  std::vector<Index> rock_kind_, fracture_kind_;
  Variation variation_;
  bool flow_depends_on_aperture_ = false, has_joint_laws_ = false;
  double time_ = 0;
};

} // namespace fissura::detail
