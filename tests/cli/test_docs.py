"""The manual's case files and its tutorial work, and its links lead somewhere."""

import os
import pathlib
import re
import subprocess
import sys
import unittest

from harness import PROGRAM, ROOT, Results, Scratch

TUTORIAL = ROOT / "doc/tutorial.md"
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("doc/**/*.md"), *ROOT.glob("examples/*/*.md")]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


class Docs(Scratch):
    def test_case_files_run(self):
        cases = [text for page in PAGES if page != TUTORIAL for text in blocks(page, "yaml")]
        self.assertTrue(cases)
        for text in cases:
            self.assertEqual(self.solve(text).summary["status"], "ok")

    def test_tutorial(self):
        for name, text in re.findall(r"as `(\S+)`:\n\n```\w*\n(.*?)```", TUTORIAL.read_text(),
                                     re.DOTALL):
            self.write(name, text)
        path = os.pathsep.join([str(pathlib.Path(program).parent)
                                for program in (PROGRAM, sys.executable)] + [os.environ["PATH"]])
        subprocess.run(["bash", "-e", "-c", "".join(blocks(TUTORIAL, "sh"))], cwd=self.folder,
                       env={**os.environ, "PATH": path}, check=True, stdout=subprocess.DEVNULL)
        aperture = Results(self.folder / "gallery_results").column("probes", "aperture",
                                                                   probe="fault")
        self.assertLess(aperture[-1], 0.9 * aperture[0])
        picture = (self.folder / "gallery.png").read_bytes()
        if os.environ.get("FISSURA_WRITE_DOCS"):
            TUTORIAL.with_suffix(".png").write_bytes(picture)

    def test_links(self):
        for page in PAGES:
            prose = re.sub("```.*?```", "", page.read_text(), flags=re.DOTALL)
            for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")


if __name__ == "__main__":
    unittest.main()
