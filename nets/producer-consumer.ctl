# petrichroma check nets/producer-consumer.pnml nets/producer-consumer.ctl
# All of these hold.

# `AG p`: p is true in every reachable marking.
no_deadlock: AG !deadlock

# `tokens(P)` counts all colours together. Every slot is either free or filled.
slots_add_up: AG tokens(Buffer) + tokens(Free) = 3

# `EF p`: some run reaches p, and the trace shows a shortest one. `tokens(P, colour)` counts one colour.
can_fill_with_nuts: EF tokens(Buffer, nut) = 3

# `enabled(T)`: the transition can fire.
full_buffer_blocks: AG (tokens(Free) = 0 -> !enabled(put))

# `AF p`: every run comes to p. The producer cannot go on for ever without the consumer.
consumer_is_served: AG AF tokens(Taken) > 0

# `EG p`: some run keeps to p for ever, and the trace shows its loop.
bolts_may_never_come: EG tokens(Made, bolt) = 0

# Whatever has happened, the net can return to its initial marking.
reversible: AG EF init
