"""Trilinos and deal.II are found as a cluster has them: under prefixes of their own, with
upstream's names. The system's files stand in for theirs, through links."""

import os
import pathlib
import re
import subprocess
import unittest

from harness import ROOT, Scratch

BUILD = pathlib.Path(os.environ.get("FISSURA_BUILD_DIR", ROOT / "build"))
CACHE = dict(re.findall(r"^([\w.]+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M))
LIBRARIES = pathlib.Path(CACHE["FISSURA_teuchoscomm_LIBRARY"]).parent
IS_DEBIANS = (LIBRARIES / "libtrilinos_tpetra.so").exists()

# In the form that Trilinos has had since 14, and deal.II since 9.5.
TRILINOS = """
set(Trilinos_VERSION 13.2)
get_filename_component(prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
file(GLOB libraries ${prefix}/lib/*.so)
if(NOT TARGET Trilinos::all_selected_libs)
  add_library(Trilinos::all_selected_libs INTERFACE IMPORTED GLOBAL)
  target_include_directories(Trilinos::all_selected_libs INTERFACE ${prefix}/include)
  target_link_libraries(Trilinos::all_selected_libs INTERFACE ${libraries})
endif()
"""
DEBUG_DEAL_II = """
set(DEAL_II_PACKAGE_VERSION 9.5.0)
set(DEAL_II_BUILD_TYPES DEBUG)
set(DEAL_II_TARGET_DEBUG dealii::dealii_debug)
get_filename_component(prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
add_library(dealii::interface_tbb INTERFACE IMPORTED)
target_link_libraries(dealii::interface_tbb INTERFACE tbb petsc)
add_library(dealii::dealii_debug SHARED IMPORTED)
set_target_properties(dealii::dealii_debug PROPERTIES
  IMPORTED_LOCATION ${prefix}/lib/libdeal_II.g.so
  INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include;/usr/include/petsc"
  INTERFACE_LINK_LIBRARIES "dealii::interface_tbb;/not/installed/libother.so")
"""


class OwnPrefix(Scratch):
    def setUp(self):
        super().setUp()
        self.trilinos, self.dealii = self.folder / "trilinos-13", self.folder / "dealii-9"
        for prefix, name, text in ((self.trilinos, "Trilinos", TRILINOS),
                                   (self.dealii, "deal.II", DEBUG_DEAL_II)):
            (prefix / "lib/cmake" / name).mkdir(parents=True)
            (prefix / f"lib/cmake/{name}/{name}Config.cmake").write_text(text)
        (self.trilinos / "include").symlink_to("/usr/include/trilinos")
        for library in LIBRARIES.glob("libtrilinos_*.so"):
            if re.match("muelu|amesos2|belos|[tx]petra|kokkos|teuchos", library.name[12:]):
                (self.trilinos / "lib" / library.name.replace("trilinos_", "")).symlink_to(library)
        (self.dealii / "include").mkdir()
        (self.dealii / "include/deal.II").symlink_to("/usr/include/deal.II")
        (self.dealii / "lib/libdeal_II.g.so").symlink_to(LIBRARIES / "libdeal.ii.g.so")

    def attempt(self, *words, **variables):
        return subprocess.run(words, cwd=self.folder, env={**os.environ, **variables}, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def succeed(self, *words):
        done = self.attempt(*words)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def configure(self, *options, **variables):
        return self.attempt("cmake", "-G", "Ninja", "-S", ROOT, "-B", "build", *options,
                            DEAL_II_DIR=str(self.dealii), **variables)

    def assert_stops(self, done, *causes):
        self.assertNotEqual(done.returncode, 0)
        for cause in causes:
            self.assertIn(cause, " ".join(done.stdout.split()))

    def test_a_program_finds_what_fissura_was_built_with(self):
        done = self.configure(f"-DCMAKE_PREFIX_PATH={self.trilinos}", "-DCMAKE_BUILD_TYPE=Plain",
                              "-DFISSURA_BUILD_EXAMPLES=OFF", "-DFISSURA_WITH_GMSH=OFF",
                              "-DFISSURA_BUILD_TESTS=OFF", "-DFISSURA_SOURCES_PER_UNIT=64")
        self.assertIn(f"Trilinos 13.2: {self.trilinos}", done.stdout)
        self.assertIn(f"deal.II 9.5.0: {self.dealii}/lib/libdeal_II.g.so", done.stdout)
        self.succeed("cmake", "--build", "build")
        self.succeed("cmake", "--install", "build", "--prefix", self.folder / "fissura")

        consumer = ["cmake", "-G", "Ninja", "-S", ROOT / "examples/mixed_darcy",
                    f"-DCMAKE_PREFIX_PATH={self.folder}/fissura", "-B"]
        self.succeed(*consumer, "program")
        commands = self.succeed("cmake", "--build", "program", "--verbose")
        self.assertIn(f"{self.trilinos}/include", commands)
        self.assertNotIn("libtrilinos_", commands)
        self.assertIn("libdeal_II.g.so", commands)
        self.succeed("program/mixed_darcy")  # it checks its own result

        self.assert_stops(self.attempt(*consumer, "other", f"-Ddeal.II_DIR={CACHE['deal.II_DIR']}"),
                          "built with deal.II 9.5.0")

    def test_a_library_on_another_mpi_is_refused(self):
        library = self.trilinos / "lib/libteuchoscomm.so"
        library.unlink()
        empty = self.write("empty.cc", "")
        self.succeed("c++", "-shared", empty, "-Wl,-soname,libmpich.so.12", "-o", "libmpich.so")
        self.succeed("c++", "-shared", empty, "-Wl,--no-as-needed", "libmpich.so", "-o", library)
        self.assert_stops(self.configure(TRILINOS_DIR=str(self.trilinos)), "Two MPI libraries",
                          "libmpich.so.12", "libmpi.so.40")

    def test_only_the_tests_need_catch2_and_warnings_are_no_errors(self):
        done = self.configure("-DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON",
                              "-DCMAKE_DISABLE_FIND_PACKAGE_Trilinos=ON")
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("libtrilinos_muelu", done.stdout)  # without its package, by Debian's names
        self.assertIn("left out", done.stdout)
        rules = (self.folder / "build/build.ninja").read_text()
        self.assertIn("fissura_cli", rules)
        self.assertNotIn("-Werror", rules)


if __name__ == "__main__":
    if not IS_DEBIANS:
        raise SystemExit(77)
    unittest.main()
