# petrichroma check nets/philosophers.pnml nets/philosophers.ctl
# All of these hold, for three philosophers or more: see `scripts/generate.py philosophers N`.

# The well-known flaw. The trace shows each philosopher taking one fork.
can_deadlock: EF deadlock

# That is the only way to get stuck.
deadlock_is_symmetric: AG (deadlock -> tokens(Think) = 0 & (tokens(HasLeft) = 0 | tokens(HasRight) = 0))

# Short of a deadlock, everything can be undone.
otherwise_reversible: AG (!deadlock -> EF init)

neighbours_take_turns: AG !(tokens(Eat, p1) > 0 & tokens(Eat, p2) > 0)

# `forall` and `exists` range over a colour set.
eater_holds_own_fork: AG forall p in Seat: (tokens(Eat, p) > 0 -> tokens(Fork, p) = 0)
everyone_can_eat: forall p in Seat: EF tokens(Eat, p) > 0

# The others can dine for ever while the first one waits. The trace shows the loop.
can_starve: EG (tokens(Eat, p1) = 0 & !deadlock)
