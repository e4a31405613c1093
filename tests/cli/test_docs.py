"""The manual's snippets work, and its links lead somewhere."""

import os
import re
import subprocess
import unittest

from harness import ROOT, Scratch

PAGES = [ROOT / "README.md", *ROOT.glob("doc/**/*.md"), *ROOT.glob("examples/*/*.md")]
CONSUMER = """cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)
find_package(Fissura 0.1 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE Fissura::fissura)
"""


def snippets(language):
    return [text for page in PAGES
            for text in re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


class Docs(Scratch):
    def test_case_files_run(self):
        self.assertTrue(snippets("yaml"))
        for text in snippets("yaml"):
            self.assertEqual(self.solve(text).summary["status"], "ok")

    def test_the_program_builds_against_a_moved_installation(self):
        def run(*words):
            done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

        run("cmake", "--install", os.environ.get("FISSURA_BUILD_DIR", ROOT / "build"),
            "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        run(prefix / "bin/fissura", "--version")
        self.write("CMakeLists.txt", CONSUMER)
        self.write("main.cc", *snippets("cpp"))
        run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", "build")
        run("build/consumer")

    def test_links(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")


if __name__ == "__main__":
    unittest.main()
