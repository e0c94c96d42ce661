"""How tables of points and their traces are read."""

import numpy as np
from point_case import BOX, ROWS, PointCase


class Points(PointCase):
    def test_traces_are_read_as_any_series_is(self):
        self.write("x,y", [row[:2] for row in ROWS[:2]])
        expected = self.traces(BOX, source="delta(x - 0.31)*delta(y - 0.42)*t + delta(x - 0.77)*delta(y - 0.13)*(1 - 2*t)")
        self.write("t,a,b", [(0, 0, 1), (1, 1, -1)], "plain.csv")
        self.write(",Time (s),a,b", [(0, 1, 1, -1), (1, 0, 0, 1)], "frame.txt")
        self.write("t,v_0,u_0,v_1,u_1", [("12:00:00", 7, 0, 7, 1), ("12:00:01", 7, 1, 7, -1)], "fields.csv")
        for heard in "plain.csv", "frame.txt", "fields.csv:u":
            with self.subTest(heard):
                found = self.traces(BOX, data=f"array = array.csv, heard = {heard}", source="points(array, heard(t))")
                np.testing.assert_allclose(found, expected, atol=1e-9)
        self.write("t,a,b", [(0, 0, 1), (1, 1, "oops")], "bad.csv")
        for heard, words in {"bad.csv": "line 3, column 'b'", "fields.csv:w": "no column of values named 'w'"}.items():
            self.assert_refused(words, BOX, data=f"array = array.csv, heard = {heard}", source="points(array, heard(t))")

    def test_a_first_row_without_a_sound_number_does_not_pass_for_units(self):
        table = dict(data="array = array.csv", source="points(array, 1)")
        for above in [("O.5", "O.3")], [("0.5 m", "0.3 m")], [("(0.5)", "(0.3)")], [("m", "m"), ("0..5", "0..3")]:
            self.write("x,y", [*above, (0.2, 0.4), (0.6, 0.1)])
            for use in table, dict(probes="array.csv"):
                self.assert_refused(f"array.csv, line {len(above) + 1}: .* is not a number", BOX, **use)
        self.write("x,y", [("left", "top"), (0.2, 0.4)])
        self.assertRegex(self.solve(BOX, table), "line 2: 'left' .* skipped")
        for units in ("mm", "mm", "1/s"), ("[ft]", "[ft]", "dB"), ("[1]", "[1]", ""), ():
            self.write("x,y,gain", [units, (0.2, 0.4, 1)])
            self.assertNotIn("line 2", self.solve(BOX, table))

    def test_a_first_row_of_empty_cells_is_warned_of(self):
        self.write("x,y", [("", ""), (0.2, 0.4)])
        for use in dict(data="array = array.csv", source="points(array, 1)"), dict(probes="array.csv"):
            self.assertIn("line 2: The first row is empty", self.solve(BOX, **use))

    def test_a_mistyped_first_row_does_not_pass_for_a_title(self):
        table = dict(data="array = array.csv", source="points(array, 1)")
        for line, is_doubtful in {"0.5 m,0.3 m": True, "-0..5;0..3": True, "Run 12": False, "# 2 points": False}.items():
            self.write(line, [(0.2, 0.4), (0.6, 0.1)])
            self.assertEqual("line 1: It is no row of numbers" in self.solve(BOX, table), is_doubtful, line)

    def test_a_table_of_probes_is_not_overwritten(self):
        self.output.mkdir()
        self.write("x,y", [(0.2, 0.4)], "output/probes.csv")
        self.assert_refused("would overwrite", BOX, probes="output/probes.csv")
        self.assertEqual(self.table("probes.csv"), [dict(x=0.2, y=0.4)])

    def test_refusals(self):
        self.write("x,y,gain,delay", ROWS)
        self.write("t,a,b", [(0, 1, 2), (1, 3, 4)], "two.csv")
        self.write("x,y", [(0.5, 0.5), (0.5, 1.5)], "far.csv")
        for source, words in {
            "points(array, weight)": "weight",
            "points(array, u)": "no field",
            "points(array, two(t))": "2 columns.*3",
            "points(far, 1)": "outside",
            "points(array, 1) + array": "table of points",
        }.items():
            data = ", ".join(f"{name} = {name}.csv" for name in ("array", "two", "far") if name in source)
            with self.subTest(source):
                self.assert_refused(words, BOX, boundary="dirichlet", data=data, source=source)
