# The matrix is the specification: check it with --matrix matrix.csv. These say more.

# No effect latches, and the timers run out whenever their causes stay.
reversible: AG EF init
c_trips_d: AG !EG (C & !D)
d_needs_a_cause: AG (D -> ((A & B) | C))
# The first state is exempt: no scan has run yet.
e_follows_its_causes: AX AG (E <-> ((A & !C) | B))
