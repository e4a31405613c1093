#pragma once

#include <fissura/model/keys.h>

// The keys of Material::values that heat and the tracer read. Where a fracture has none, it has
// those of the fluid, and a porosity of 1.

namespace fissura::transport_keys {

inline const Key heat_capacity{"heat_capacity", "J/m3/K", ranges::positive,
                               "Of the saturated medium; heat needs it."};
inline const Key thermal_conductivity{"thermal_conductivity", "W/m/K", ranges::non_negative,
                                      "Of the saturated medium; heat needs it."};
inline const Key thermal_expansion{"thermal_expansion", "1/K", ranges::any, "Linear, of the solid.",
                                   0};
inline const Key heat_source{"heat_source", "W/m3", ranges::any, "Per volume.", 0, true};
inline const Key porosity{"porosity", "", ranges::positive_fraction,
                          "The tracer and the fluid's thermal expansion need it."};
inline const Key tortuosity{"tortuosity", "", ranges::unit_interval,
                            "The diffusivity in the pores over that in the fluid.", 1};
inline const Key dispersivity{"dispersivity", "m", ranges::non_negative, "Along the flow.", 0};
inline const Key transverse_share{"transverse_dispersivity_ratio", "", ranges::unit_interval,
                                  "The dispersivity across the flow over that along it.", 0.1};
inline const Key retardation{"retardation", "", ranges::positive,
                             "All the tracer over that which is dissolved.", 1};

inline const std::vector<Key> all{
    heat_capacity, thermal_conductivity, thermal_expansion, heat_source, porosity,
    tortuosity,    dispersivity,         transverse_share,  retardation};

} // namespace fissura::transport_keys
