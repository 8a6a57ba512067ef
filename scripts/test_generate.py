"""Tests of generate.py. The markings of its nets are counted in tests/teaching/nets.rs."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from pnml_shuffle import find, shuffle

SCRIPTS = Path(__file__).parent

WITH_UNITS = """<pnml><net id="net"><page id="page">
  <place id="a"><initialMarking><text>1</text></initialMarking></place>
  <place id="b"><initialMarking><text>2</text></initialMarking></place>
  <place id="c"><initialMarking><text>3</text></initialMarking></place>
  <toolspecific tool="nupn"><structure root="top">
    <unit id="top"><places>c</places><subunits>inner</subunits></unit>
    <unit id="inner"><places>a b</places><subunits/></unit>
  </structure></toolspecific>
</page></net></pnml>"""


def generate(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, str(SCRIPTS / "generate.py"), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


class Generate(unittest.TestCase):
    def test_the_teaching_nets_are_what_it_writes(self) -> None:
        for command in ("philosophers 5", "producer-consumer 3", "delay 5", "mutex"):
            saved = SCRIPTS.parent / "nets" / f"{command.split()[0]}.pnml"
            self.assertEqual(generate(*command.split()).stdout, saved.read_text(), command)

    def test_a_file_has_the_size_asked_for(self) -> None:
        self.assertAlmostEqual(len(generate("megabytes", "2").stdout), 2_000_000, delta=5000)

    def test_bad_input_is_refused_with_its_cause(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            broken, by_position = Path(folder, "broken"), Path(folder, "by-position")
            broken.write_text("<pnml>")
            by_position.write_text('<pnml><arc source="//@net.0/@page.0/@object.1"/></pnml>')
            for arguments, cause in (
                (["philosophers", "1"], "at least 2"),
                (["shuffle", str(broken)], "line 1"),
                (["shuffle", str(by_position)], "position"),
            ):
                result = generate(*arguments)
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                self.assertIn(cause, result.stderr)


class Shuffle(unittest.TestCase):
    def test_a_seed_fixes_the_result_and_no_name_is_left(self) -> None:
        net = str(SCRIPTS.parent / "nets" / "mutex.pnml")
        first, again, other = (generate("shuffle", net, "--seed", seed).stdout for seed in "112")
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)
        for name in ("Critical", "give_way", '"alice"', '"Process"'):
            self.assertNotIn(name, first)

    def test_colours_keep_their_order(self) -> None:
        root = ElementTree.fromstring(generate("delay", "30").stdout)
        ticks = find(root, {"cyclicenumeration"})[1]
        before = list(ticks)
        shuffle(root, 1)
        self.assertEqual(list(ticks), before)

    def test_units_follow_their_places(self) -> None:
        root = ElementTree.fromstring(WITH_UNITS)
        shuffle(root, 1)
        tokens = {it.get("id"): it.findtext("initialMarking/text") for it in root.iter("place")}
        units = {unit.get("id"): unit for unit in root.iter("unit")}
        top = units[find(root, {"structure"})[0].get("root")]
        inner = units[top.findtext("subunits")]
        for unit, expected in ((top, {"3"}), (inner, {"1", "2"})):
            self.assertEqual({tokens[key] for key in unit.findtext("places", "").split()}, expected)


if __name__ == "__main__":
    unittest.main()
