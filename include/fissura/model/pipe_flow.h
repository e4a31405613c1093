#pragma once

#include <fissura/model/model.h>

// What the fluid loses on its way through a well. Rates are in m³/s, and positive into the rock.

namespace fissura::detail {

/// The head lost in the holes of one cluster [m].
double perforation_loss(const Model& model, const PerforationHoles& holes, double rate);

/// The same along so many metres of a well's pipe, by Darcy and Weisbach.
double pipe_loss(const Model& model, const Well& well, double length, double rate);

/// What a fluid that enters a well's pipe with this `temperature` leaves it with, between the first
/// point of the path and the first section that is open. By Ramey (1962).
double temperature_after_pipe(const Model& model, Index well, double rate, double temperature,
                              double time);

} // namespace fissura::detail
