# Finds the libraries that only Fissura's sources use.

include("${CMAKE_CURRENT_LIST_DIR}/PublicDependencies.cmake")

fissura_import(mumps libmumps-dev HEADER dmumps_c.h LIBRARIES dmumps mumps_common)
fissura_import(eigen3 libeigen3-dev HEADER Eigen/SparseCholesky)
fissura_import(metis libmetis-dev HEADER metis.h LIBRARIES metis)
fissura_import(p4est libp4est-dev HEADER p8est.h LIBRARIES p4est sc)
fissura_import(muparser libmuparser-dev HEADER muParser.h LIBRARIES muparser)
fissura_import(yaml libyaml-cpp-dev HEADER yaml-cpp/yaml.h LIBRARIES yaml-cpp)
fissura_import(pugixml libpugixml-dev HEADER pugixml.hpp LIBRARIES pugixml)
fissura_import(zlib zlib1g-dev HEADER zlib.h LIBRARIES z)
fissura_import(boost libboost-serialization-dev HEADER boost/archive/binary_iarchive.hpp
               LIBRARIES boost_serialization)
if(FISSURA_WITH_GMSH)
  fissura_import(gmsh libgmsh-dev HEADER gmsh.h LIBRARIES gmsh)
endif()
