#pragma once

#include "case_syntax.h"

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

// The declarations of a case file's keys. Paths are read as they are written.

Syntax<MeshSource> mesh_syntax();
Syntax<Well> well_syntax();
void add_model_keys(Section<Case>& root);
void add_condition_keys(Section<Case>& root);
void add_support_keys(Section<Case>& root);
Syntax<MohrCoulomb> mohr_coulomb_syntax();
Syntax<HoekBrown> hoek_brown_syntax();
Syntax<Case> case_syntax();

} // namespace fissura::detail
