# The matrix is the specification: check it with --matrix matrix.csv. These say more.

votes_are_ordered: AG ((a.three -> a.two) & (a.two -> a.one))
loss_of_f1_trips: AX AG (!F1 -> (G & K))
# No effect latches: two scans can clear them all, the first to restart the timer on F1.
all_can_clear: AG EX EX !(G | H | I | J | K | L | M | N)
# G is the first stage of H, I and J.
g_comes_first: AG ((H | I | J) -> G)
