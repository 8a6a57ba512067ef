# petrichroma check nets/mutex.pnml nets/mutex.ctl
# The net has a planted fault, and two of these fail. docs/tutorial.md finds and mends it.

# Safety: the two are never in the critical section together.
exclusion: AG tokens(Critical) <= 1

# Liveness: a process that waits gets in, whatever the other does.
no_starvation: AG (tokens(Waiting, alice) > 0 -> AF tokens(Critical, alice) > 0)

no_deadlock: AG !deadlock
