# The four properties of Bartha et al. (2012), section 5.1. They look for a violation of the
# last two; here those are negated, so that true always means good.
let actuation = drain

deadlock_free: AG EX true
reversible: AG EF init
safety: !E[!prise_event U actuation]
liveness: !EF (prise_event & EG (!actuation & !reset_event))

# Ours. `safety` speaks of the first actuation only; this covers every one.
every_drain_justified: AG (actuation -> event_pending)
drain_holds_until_reset: AG (actuation -> AX (actuation | reset_event))
can_drain: AG EF actuation
