# The matrix is the specification: check it with --matrix matrix.csv. These say more.

votes_are_ordered: AG ((a.three -> a.two) & (a.two -> a.one))
loss_of_f1_trips: AX AG (!F1 -> (G & K))
# No effect latches: one scan can clear them all.
all_can_clear: AG EX !(G | H | I | J | K | L | M | N)
# G is the first stage of H, I and J.
g_comes_first: AG ((H | I | J) -> G)
