# The matrix is the specification: check it with --matrix matrix.csv. These say more.

votes_are_ordered: AG ((a.three -> a.two) & (a.two -> a.one))
one_sensor_trips_e: AG ((B_1 | C_1 | D_1) -> E)
# No effect latches: one scan can clear them all.
all_can_clear: AG EX !(E | F | G | H)
f_needs_two_groups: AG (F -> ((a.two & d.two) | (b.two & c.two)))
