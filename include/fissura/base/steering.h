#pragma once

#include <array>

/// The numbers that steer the loops of a step, from the outermost in; see doc/solvers.md. What
/// users may set is in SolverOptions.
namespace fissura::detail::steering {

namespace step {
/// The time of a collapse is found to this share of the planned step.
inline constexpr double collapse_resolution = 0.01;
/// A step aims at this share of the time until a well breaks the rock. A time below the second
/// share of the planned step counts as none.
inline constexpr double breakdown_approach = 0.995, breakdown_resolution = 1e-3;
/// Of the planned step, after a breakdown; and the growth of steps that a crack's front can follow.
inline constexpr double first_cracking_step = 4e-3, most_cracking_growth = 1.7;
/// Error control takes no step shorter than this many tolerances of the time that its error has to
/// fade in. That bounds the cost of jumps and kinks, which no step resolves. A layout that moves
/// from step to step, as at an advancing face, has the second number.
inline constexpr double shortest_step = 20, shortest_moving_step = 160;
/// That time is the one since the last switch, but at least so many planned steps; the second
/// number holds where each step reports a front that is carried.
inline constexpr double least_fading = 1.5, least_front_fading = 0.25;
/// A tracer's front stays sharp, and of the time since the switch only this share counts.
inline constexpr double tracer_fading = 0.35;
/// The walls may have this multiple of the tolerance, and of the shortest step the second.
inline constexpr double wall_leniency = 10, wall_step_leniency = 2.5;
/// After a switch, so many steps are implicit Euler's, which damps its jump.
inline constexpr int opening_steps = 2;
/// From one step to the next. One that a stop has cut short may be followed by the last.
inline constexpr double least_growth = 0.2, most_growth = 4, most_regrowth = 10;
/// The errors of at most so many steps add up: diffusion forgets them, and a moving front does not.
inline constexpr double diffusive_memory = 5, advective_memory = 20;
/// Changes below these are the solvers' own: shares of a field's range and of its level, a head [m]
/// and a wall's jump [m].
inline constexpr double noise = 1e-5, coupled_noise = 1e-3, rounding = 1e-8;
inline constexpr double resolved_head = 1e-5, resolved_jump = 1e-9;
/// If a formula switches at more times than this within a step, at different places, it is a front
/// that moves. Steps then only end within its pulses, and in no more of them than the second.
inline constexpr int most_switches = 4, most_pulses = 64;
} // namespace step

namespace coupling {
/// An inner solve whose result will change again cuts its error to this share.
inline constexpr double inner_reduction = 0.03;
/// The splitting hands over to Newton's method unless so many iterations cut its residual so far.
/// It is patient, as inexact solves may hold it for a few, and Newton's method starts afresh.
inline constexpr int hand_over_iterations = 12;
inline constexpr double hand_over_reduction = 0.1;
/// It is tried again after so many steps at the latest, as drainage speeds it up.
inline constexpr int longest_pause = 15;
/// Of Anderson's method on the temperatures, around Newton's method.
inline constexpr int added_depth = 10;
/// While those still change, Newton's method stops at this multiple of the tolerance, which falls
/// with their residual.
inline constexpr double first_slack = 300;
/// The limiter of their advection is tightened if an iteration changes them by this share of the
/// step's change.
inline constexpr double outdated_limiter = 0.2;
inline constexpr int most_tightenings = 6;
} // namespace coupling

namespace newton {
/// Of the coupling's tolerance, which leaves room for the last solve of the flow.
inline constexpr double tolerance_share = 0.3;
/// The active set gives way to the interior point after so many iterations, or after so many in a
/// row that fail to cut the least error so far to this share.
inline constexpr int most_iterations = 30, patience = 4;
inline constexpr double progress = 0.5;
/// GMRES leaves this share of the tolerance, within these reductions (Dembo, Eisenstat and
/// Steihaug). The interior point needs more digits, as it steps up to the bounds.
inline constexpr double forcing = 0.3, finest_reduction = 1e-3, coarsest_reduction = 1e-2;
inline constexpr double interior_reduction = 1e-4;
inline constexpr int most_gmres_iterations = 150;
/// A correction changes a fracture's head by at most this multiple of the mean contact pressure,
/// or of its change so far.
inline constexpr double head_reach = 2;
/// In GMRES, a displacement counts as the stress of a strain over this share of the domain.
inline constexpr double strained_share = 0.05;
/// The most by which an error is taken to exceed the preconditioned residual.
inline constexpr double most_amplification = 100;
} // namespace newton

namespace yielding {

/// Newton's method gives up after so many iterations, or after so many that fail to halve the
/// error.
inline constexpr int most_iterations = 600, patience = 100;
/// The share of their secant stiffness that yielded points keep in Newton's matrix. It falls by the
/// factor after a whole correction, and rises after one that is cut below the short step length.
inline constexpr double least_damping = 1e-9, first_damping = 0.03, most_damping = 0.5;
inline constexpr double damping_fall = 4, short_step_length = 0.3;
/// A correction is cut if at its end the residual works against it by this share of its first work,
/// and then to where less than the second share is left.
inline constexpr double overshoot = 0.5, work_left = 0.3;
inline constexpr double multigrid_damping = 0.1;
/// After so many iterations, a share of each one's plastic strain becomes permanent. It grows by
/// the first number, up to the second.
inline constexpr int free_iterations = 8;
inline constexpr double commitment_growth = 0.01, most_commitment = 0.6;
/// Factors serve up to so many unknowns, in 2D and in 3D.
inline constexpr std::array<long long, 2> most_factorized{1'000'000, 30'000};
/// The strength follows the plastic strain whenever the relative error is below this.
inline constexpr double softening_error = 1e-2;
/// The rock has run away after this multiple of what elastic strains could move it.
inline constexpr double runaway = 30;

} // namespace yielding

namespace breaking {
/// Newton's method gives up after so many iterations, after so many that fail to halve the error,
/// or after so many corrections of which it dares less than the wild share.
inline constexpr int most_iterations = 100, patience = 40, most_wild_steps = 6;
inline constexpr double wild_step_length = 0.1;
/// Of GMRES. The heads ahead of a front rule its residual, so it needs more digits than usual.
inline constexpr double reduction = 1e-4;
/// An aperture's error counts against at least this share of the widest.
inline constexpr double least_aperture = 0.1;
/// Once a point has gone back so often on its law, all ligaments lag.
inline constexpr int most_turns = 3;
/// Damage that lags follows whenever the walls' relative error is below the first number, and is
/// right to the second. For so many rounds it may also fall.
inline constexpr double following_error = 0.05, damage_resolution = 0.01;
inline constexpr int healing_rounds = 10;
} // namespace breaking

namespace interior_point {
inline constexpr int most_iterations = 100;
/// The first barrier opens the joints by their width, or by this share of the widest gap that the
/// active set has seen. The last is this share of such a barrier.
inline constexpr double gap_share = 0.01, last_share = 1e-7;
/// A point goes this share of the way to its bound (Wright). The other unknowns take at least the
/// least step length, so that one point does not hold up all.
inline constexpr double to_bound = 0.9, least_step_length = 0.3;
/// No product of force and gap falls below this share of the barrier.
inline constexpr double least_centrality = 0.1;
/// The factor by which the barrier falls is fitted to steps of this length, and to changes of the
/// fluid pressure by this share of the contact pressure. It holds if a step has less than the
/// least share of that ease.
inline constexpr double first_fall = 3, least_fall = 1.4, most_fall = 10;
inline constexpr double easy_step_length = 0.5, easy_head_change = 0.5, least_ease = 0.7;
/// After a step as short as this the barrier doubles, up to this multiple of the first.
inline constexpr double jammed_step_length = 0.05, most_rise = 10;
} // namespace interior_point

/// Stiffnesses are multiples of that of a contact point's nodes.
namespace contact {
/// Weighs a gap against a force. It is about what a point feels when its neighbours yield too.
inline constexpr double augmentation = 0.3;
/// In the preconditioner: the most that multigrid bears, and what dependent constraints need.
inline constexpr double penalty = 5, junction_penalty = 40;
/// Compliances that make dependent constraints regular. They act on the change of a force since the
/// relative errors of the heads, the forces and the walls' jumps fell below `taut_error`.
inline constexpr double slack = 1e-7, junction_shear_slack = 1e-2, taut_error = 1e-2;
/// A bond that parts its own walls so often in a step, and holds them when it is gone, is broken.
inline constexpr int most_partings = 5;
/// The share of the fixed-stress β that preconditions the flow best.
inline constexpr double stabilization_share = 0.6;
} // namespace contact

/// Lengths are multiples of the largest load's shift at its node.
namespace loose_blocks {
/// Levenberg and Marquardt's τ. The preconditioner takes no less than the last, since a block that
/// only the fluid holds would rule the preconditioned residual.
inline constexpr double weakest_damping = 1e-12, usual_damping = 1e-6, strongest_damping = 0.1;
inline constexpr double preconditioner_damping = 1e-3;
/// A correction moves a block this far, or as far as it has moved before.
inline constexpr double reach = 30;
/// Past a limit point, a correction this many times the preconditioned residual points backwards.
inline constexpr double backward_amplification = 10;
/// Corrections that differ by less than this share show a block that only the damping holds.
inline constexpr double steady_pace = 0.3;
/// A block has run away after this length, and this share of the domain.
inline constexpr double runaway = 300, runaway_share = 0.05;
} // namespace loose_blocks

} // namespace fissura::detail::steering
